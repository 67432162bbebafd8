"""The two files that users read."""

from typing import Any

import dagster as dg
import pandas as pd

from eva_assets.defs.assets.design import design_table, trend
from eva_assets.defs.assets.intervals import GROUP, diagnostics, intervals
from eva_assets.defs.assets.ranking import selected_model
from eva_assets.defs.assets.stages import quantile_predictions
from eva_assets.defs.declaring import Check, Events, asset
from eva_assets.defs.instance.history import forget_old_runs
from eva_assets.defs.instance.ownership import Tenant
from eva_assets.defs.metadata import materialised, table, warn_unless
from eva_assets.results import audit
from eva_assets.store import schema
from eva_assets.study import lineage
from eva_assets.study.folder import Folder
from eva_assets.study.hashing import digest
from eva_assets.study.open_study import OpenStudy
from eva_assets.study.publication import last_publication
from eva_assets.study.steps import publishing


@asset(
    GROUP,
    deps=[selected_model, quantile_predictions, intervals, diagnostics, trend, design_table],
    checks=[
        Check(
            "small_move",
            "The quantiles moved little since the last publication.",
            blocking=False,
        )
    ],
)
def published_results(context: dg.AssetExecutionContext, study: OpenStudy) -> Events:
    """output/results.duckdb: the selected model's tables, audited, and replaced in one step."""
    added = publishing.publish_results(study)
    forget_old_runs(Tenant.of(context, study.folder), study.fingerprints[lineage.CLEANED])
    latest = added[schema.PROVENANCE].iloc[-1]
    metadata = _described(study.folder, latest) | {"warnings": table(added[schema.WARNINGS])}
    movement = audit.Movement(float(latest["median_change"]), float(latest["largest_change"]))
    version = digest(study.fingerprints[lineage.PUBLICATION], study.selected_row().tolist())
    yield materialised(version, metadata, warn_unless("small_move", movement.verdict))


@asset(GROUP, deps=[published_results], kind="html")
def report(study: OpenStudy) -> dg.MaterializeResult[Any]:
    """output/report.html: the published answer and why to trust it, as one self-contained page."""
    mark = publishing.write_report(study)
    size = study.folder.report.stat().st_size
    return materialised(
        digest(mark), {"path": dg.MetadataValue.path(study.folder.report), "bytes": size}
    )


def note_publication(tenant: Tenant) -> None:
    """Tell this instance of results that were published from another, as by `eva run`."""
    if (last := last_publication(tenant.folder)) is None:
        return
    latest, seen = last.provenance.iloc[-1], tenant.latest(published_results.name)
    shown = seen.metadata.get("publication") if seen else None
    if shown is None or shown.value != latest["publication"]:
        key, metadata = tenant.scope.key(published_results.name), _described(tenant.folder, latest)
        event = dg.AssetMaterialization(key, "Published outside this instance.", metadata)
        tenant.instance.report_runless_asset_event(event)


def _described(folder: Folder, provenance: pd.Series) -> dict[str, Any]:
    return {
        "path": dg.MetadataValue.path(folder.results),
        "publication": int(provenance["publication"]),
        "model": provenance["model"],
    }
