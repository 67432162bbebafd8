"""The two files that users read."""

import json
from datetime import UTC, datetime
from typing import Any

import dagster as dg
import pandas as pd
from filelock import FileLock

from eva_assets import __version__
from eva_assets.defs.assets.answers import GROUP, diagnostics, intervals
from eva_assets.defs.assets.selection import selected_model
from eva_assets.defs.assets.stages import quantile_predictions
from eva_assets.defs.describing import Events, asset, check, materialised, table, warn_unless
from eva_assets.defs.history import forget_old_runs
from eva_assets.defs.open_study import OpenStudy, ranking_mark
from eva_assets.defs.previous import Publication, last_publication, report_mark
from eva_assets.defs.resources import StudyParam
from eva_assets.errors import StoreError
from eva_assets.fingerprints import digest
from eva_assets.results import audit
from eva_assets.results.cautions import cautions
from eva_assets.store import schema
from eva_assets.store.files import replacing
from eva_assets.store.publishing import publish
from eva_assets.store.results import Results, open_results
from eva_assets.store.schema import Table
from eva_assets.store.working import Stale, Stamp


def _turn(study: OpenStudy) -> FileLock:
    """One publisher at a time, so that the history has no gaps and the report is the latest."""
    return FileLock(study.folder.private / "publish.lock")


@asset(
    group_name=GROUP,
    deps=[selected_model, quantile_predictions, intervals, diagnostics],
    check_specs=[
        check(
            "published_results",
            "small_move",
            "The quantiles moved little since the last publication.",
            blocking=False,
        )
    ],
)
def published_results(context: dg.AssetExecutionContext, study: StudyParam) -> Events:
    """output/results.duckdb: the selected model's tables, audited, and replaced in one step."""
    marks, added = study.fingerprints, dict[Table, pd.DataFrame]()

    def inspect(new: Results) -> dict[Table, pd.DataFrame]:
        added.update(_audit(study, new, last_publication(study.folder)))
        return added

    with _turn(study):
        publish(study.store, _stamps(study), study.folder.results, inspect)
    study.store.prune(marks.raw, marks.cleaned)
    forget_old_runs(context.instance, marks.cleaned)
    latest = added[schema.PROVENANCE].iloc[-1]
    metadata = {
        "path": dg.MetadataValue.path(study.folder.results),
        "publication": int(latest["publication"]),
        "model": latest["model"],
        "warnings": table(added[schema.WARNINGS]),
    }
    movement = audit.Movement(float(latest["median_change"]), float(latest["largest_change"]))
    version = digest(marks.published, study.selection().tolist())
    yield materialised(version, metadata, warn_unless("small_move", movement.verdict))


def _stamps(study: OpenStudy) -> list[Stamp]:
    """Scores go out only if they are of today's data, and behind today's selection."""
    model, ranking = study.selected(), study.ranking()
    if study.selection()["ranking"] != ranking_mark(ranking):
        raise Stale(study.stamp("selected_model"), exists=True)
    plain = ["stations", "quality_flags", "cleaned_series", "selected_model"]
    if ranking is not None:
        plain += ["cv_scores", "cv_ranking"]
    of_model = "quantile_predictions", "intervals", "diagnostics"
    return [*map(study.stamp, plain), *(study.stamp(name, model) for name in of_model)]


def _audit(study: OpenStudy, new: Results, last: Publication | None) -> dict[Table, pd.DataFrame]:
    monthly, units = new.read(schema.MONTHLY_QUANTILES), study.settings.data.units
    verdict = audit.finite_and_ordered(monthly, "quantile", "level")
    if not verdict.passed or set(monthly["station"]) != set(new.read(schema.STATIONS)["station"]):
        raise StoreError(f"The new results failed their audit, so the old ones stay. {verdict[1]}")
    movement = audit.Movement.between(last.monthly_in(units), monthly) if last else audit.Movement()
    row = {
        "publication": len(last.provenance) + 1 if last else 1,
        "published_at": datetime.now(UTC).replace(tzinfo=None),
        "version": __version__,
        "fingerprint": study.fingerprints.published,
        "model": new.read(schema.SELECTED_MODEL)["model"].iloc[0],
        "settings": study.settings.model_dump_json(by_alias=True),
        "input_hashes": json.dumps(study.fingerprints.files, ensure_ascii=False),
        "median_change": movement.median,
        "largest_change": movement.largest,
    }
    history = pd.concat([*([last.provenance] if last else []), pd.DataFrame([row])])
    warnings = cautions(new.read, movement, last.observations if last else 0)
    return {schema.PROVENANCE: history, schema.WARNINGS: warnings}


@asset(group_name=GROUP, deps=[published_results], kinds={"html"})
def report(study: StudyParam) -> dg.MaterializeResult[Any]:
    """output/report.html: the published answer and why to trust it, as one self-contained page."""
    from eva_assets.report.page import render

    with _turn(study), open_results(study.folder.results) as results:
        mark = report_mark(results)
        with replacing(study.folder.report) as new:
            new.write_text(render(results) + mark, encoding="utf-8")
    size = study.folder.report.stat().st_size
    return materialised(
        digest(mark), {"path": dg.MetadataValue.path(study.folder.report), "bytes": size}
    )
