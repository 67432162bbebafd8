"""Dagster: assets, checks, partitions, jobs, schedules and the resource that they share."""

import warnings

from dagster import BetaWarning

# Dagster's version is pinned, so its notices about features that may change say nothing to users.
warnings.filterwarnings("ignore", category=BetaWarning)
