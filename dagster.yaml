# For plain Dagster commands in this folder. They read it only while DAGSTER_HOME is unset, and
# then keep no history. `eva ui` uses the study's own .eva/dagster/dagster.yaml instead.

telemetry:
  enabled: false
nux:
  enabled: false

concurrency:
  runs:
    max_concurrent_runs: 3
