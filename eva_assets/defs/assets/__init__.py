"""The assets, in lineage order. Each reads from the store, does one step, writes and describes."""
