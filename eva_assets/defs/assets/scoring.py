"""The hold-outs, and the score of each model on each of them."""

from collections.abc import Sequence
from time import time
from typing import Any

import dagster as dg

from eva_assets import __version__, keys
from eva_assets.defs import partitions, sources
from eva_assets.defs.assets.observations import cleaned_series
from eva_assets.defs.declaring import Events, asset
from eva_assets.defs.event_log import log_materialisations
from eva_assets.defs.event_rows import Variant
from eva_assets.defs.instance.ownership import Tenant
from eva_assets.defs.metadata import materialised
from eva_assets.defs.scope import Scope
from eva_assets.errors import FitError, StoreError
from eva_assets.progress import working
from eva_assets.selection.cells import Cell
from eva_assets.selection.holdouts import Holdout
from eva_assets.study import lineage
from eva_assets.study.open_study import OpenStudy
from eva_assets.study.steps import scoring
from eva_assets.tail.specification import Combination

GROUP = "cross_validation"


class CellsFailed(FitError):
    """Some cells could not be fitted. All others are stored and materialised."""


@asset(GROUP, deps=[cleaned_series, sources.model_settings])
def holdouts(context: dg.AssetExecutionContext, study: OpenStudy) -> dg.MaterializeResult[Any]:
    """The stations and years, or folds of them, that cross-validation leaves out in turn."""
    found = scoring.list_holdouts(study)
    tenant = Tenant.of(context, study.folder)
    partitions.set_holdouts(tenant, [holdout.key for holdout in found])
    partitions.follow(tenant, study.settings)
    in_space = sum(holdout.criterion == "space" for holdout in found)
    metadata = {
        "in space": in_space,
        "in time": len(found) - in_space,
        "cells": len(found) * len(study.settings.combinations),
    }
    return materialised(study.fingerprints[lineage.HOLDOUTS], metadata)


@asset(GROUP, deps=[holdouts], by=partitions.cells, output_required=False)
def cv_scores(context: dg.AssetExecutionContext, study: OpenStudy) -> Events:
    """The quantile loss on one hold-out, after refitting all three stages without it.

    Cells that are stored already for today's data and settings are not computed again.
    """
    # An output would mark the whole range with one status, so each cell reports for itself.
    wanted, tags = _wanted(partitions.chosen(context), study), _provenance(context, study)
    failed = []
    with working("Cross-validation", len(wanted), "cells") as work:
        for cells in scoring.score_cells(study, wanted):
            log_materialisations(
                context, [_outcome(cell, tags) for cell in cells if not cell.error]
            )
            for cell in (cell for cell in cells if cell.error):
                context.log.error(f"{_key(cell)}: {cell.error}")
                failed.append(cell)
            work.advance(len(cells))
    if failed:
        raise CellsFailed(
            f"{len(failed)} of {len(wanted)} cells failed; cv_ranking will leave their models "
            f"out. The first is {_key(failed[0])}: {failed[0].error}"
        )
    yield from ()


def _key(cell: Cell) -> dg.MultiPartitionKey:
    return partitions.cell_key(cell.holdout.key, keys.combination_key(cell.combination))


def _outcome(cell: Cell, tags: dict[str, str]) -> Variant:
    assert cell.loss_by_year is not None
    key, metadata = _key(cell), {"loss": float(cell.loss_by_year.sum()), "days": cell.days}
    own = {f"dagster/partition/{name}": part for name, part in key.keys_by_dimension.items()}
    return Variant(key, time(), metadata, tags | own)


def _wanted(cell_keys: Sequence[str], study: OpenStudy) -> list[tuple[Combination, Holdout]]:
    known = {holdout.key: holdout for holdout in study.holdouts()}
    pairs = [key.split("|") for key in cell_keys]
    if unknown := {holdout for holdout, _ in pairs} - set(known):
        raise StoreError(f"{min(unknown)} is no hold-out of today's data. Materialise holdouts.")
    models = {key: keys.parse_combination(key) for key in {model for _, model in pairs}}
    return [(models[model], known[holdout]) for holdout, model in pairs]


def _provenance(context: dg.AssetExecutionContext, study: OpenStudy) -> dict[str, str]:
    """The tags that Dagster puts on an output, and by which it tells what is stale."""
    parent = Scope.of(context).key(holdouts.name)
    latest, name = (
        context.instance.fetch_materializations(parent, 1).records,
        parent.to_user_string(),
    )
    return {
        sources.DATA_VERSION_TAG: study.fingerprints[lineage.HOLDOUTS],
        "dagster/data_version_is_user_provided": "true",
        "dagster/code_version": __version__,
        f"dagster/input_data_version/{name}": study.fingerprints[lineage.HOLDOUTS],
        f"dagster/input_event_pointer/{name}": str(latest[0].storage_id) if latest else "NULL",
    }
