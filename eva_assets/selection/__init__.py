"""Cross-validation: hold-outs, the loss, baselines and the ranking."""
