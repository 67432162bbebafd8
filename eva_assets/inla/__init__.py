"""Integrated nested Laplace approximation for additive models on a site × season table.

The predictor is `fixed effects + spatial effect + cyclic effect`. The hyperparameters are the
spatial standard deviation and, where the likelihood has one, its own positive parameter.
"""
