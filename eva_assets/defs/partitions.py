"""Partitions by smoothing, by model, and by model × hold-out.

They are dynamic, because they follow the settings and the data while the daemon keeps running.
"""

from collections.abc import Iterable, Sequence

import dagster as dg

from eva_assets import keys
from eva_assets.tail.specification import Combination

SMOOTHING, THRESHOLD, GRID, HOLDOUT = "smoothing", "threshold", "grid_model", "holdout"

smoothings = dg.DynamicPartitionsDefinition(name=SMOOTHING)
models = dg.MultiPartitionsDefinition(
    {"smoothing": smoothings, "threshold": dg.DynamicPartitionsDefinition(name=THRESHOLD)}
)
cells = dg.MultiPartitionsDefinition(
    {
        "holdout": dg.DynamicPartitionsDefinition(name=HOLDOUT),
        "model": dg.DynamicPartitionsDefinition(name=GRID),
    }
)


def model_key(model: Combination) -> dg.MultiPartitionKey:
    smoothing = keys.smoothing_key(model.smoothing)
    threshold = keys.threshold_key(model.threshold_probability)
    return dg.MultiPartitionKey({"smoothing": smoothing, "threshold": threshold})


def cell_key(holdout: str, model: str) -> dg.MultiPartitionKey:
    return dg.MultiPartitionKey({"holdout": holdout, "model": model})


def add_models(instance: dg.DagsterInstance, combinations: Iterable[Combination]) -> None:
    dimensions = [model_key(combination).keys_by_dimension for combination in combinations]
    for name in (SMOOTHING, THRESHOLD):
        instance.add_dynamic_partitions(name, list(dict.fromkeys(d[name] for d in dimensions)))


def set_keys(instance: dg.DagsterInstance, name: str, wanted: Sequence[str]) -> None:
    for key in set(instance.get_dynamic_partitions(name)) - set(wanted):
        instance.delete_dynamic_partition(name, key)
    instance.add_dynamic_partitions(name, list(wanted))


def set_grid(instance: dg.DagsterInstance, grid: Sequence[Combination]) -> None:
    add_models(instance, grid)
    set_keys(instance, GRID, [keys.combination_key(combination) for combination in grid])
