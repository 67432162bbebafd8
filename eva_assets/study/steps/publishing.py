"""The two files that users read."""

import json
from datetime import UTC, datetime

import pandas as pd
from filelock import FileLock

from eva_assets import __version__
from eva_assets.errors import StoreError
from eva_assets.progress import working
from eva_assets.results import audit
from eva_assets.results.warnings import warnings_of
from eva_assets.store import schema
from eva_assets.store.files import replacing
from eva_assets.store.publishing import publish
from eva_assets.store.results import Results, open_results
from eva_assets.store.schema import Table
from eva_assets.store.working import Stale, Stamp
from eva_assets.study import lineage
from eva_assets.study.open_study import OpenStudy, ranking_mark
from eva_assets.study.outline import outline_of
from eva_assets.study.publication import Publication, last_publication, report_mark
from eva_assets.study.steps import design


@working("Publishing")
def publish_results(study: OpenStudy) -> dict[Table, pd.DataFrame]:
    """Returns the provenance and the warnings."""
    added: dict[Table, pd.DataFrame] = {}

    def inspect(new: Results) -> dict[Table, pd.DataFrame]:
        added.update(_audit(study, new, last_publication(study.folder)))
        return added

    # A program written for 0.1.0 may materialise only the assets that it knew.
    if not study.store.has(study.stamp(lineage.DESIGN, study.selected())):
        design.estimate_trend(study)
        design.fit_durations(study, study.settings.design.durations_days)
        design.tabulate(study)
    with _turn(study):
        publish(study.store, _stamps(study), study.folder.results, inspect)
    study.store.prune(study.fingerprints[lineage.RAW], study.fingerprints[lineage.CLEANED])
    return added


@working("Writing the report")
def write_report(study: OpenStudy) -> str:
    """Returns the mark of the publication that it shows."""
    from eva_assets.report.page import render

    outline = outline_of(study.folder.root, study.settings.report.outline)
    with _turn(study), open_results(study.folder.results) as results:
        mark = report_mark(results.read(schema.PROVENANCE))
        with replacing(study.folder.report) as new:
            new.write_text(render(results, outline) + mark, encoding="utf-8")
    return mark


def _turn(study: OpenStudy) -> FileLock:
    """One publisher at a time, so that the history has no gaps and the report is the latest."""
    return FileLock(study.folder.private / "publish.lock")


def _stamps(study: OpenStudy) -> list[Stamp]:
    """Scores go out only if they are of today's data, and behind today's selection."""
    model, ranking = study.selected(), study.ranking()
    if study.selected_row()["ranking"] != ranking_mark(ranking):
        raise Stale(study.stamp(lineage.SELECTION), exists=True)
    steps = [lineage.STATIONS, lineage.FLAGS, lineage.CLEANED, lineage.SELECTION]
    if ranking is not None:
        steps += [lineage.SCORES, lineage.RANKING]
    steps += [lineage.QUANTILES, lineage.INTERVALS, lineage.DIAGNOSTICS]
    steps += [lineage.TREND, lineage.DESIGN]
    durations = map(study.duration_stamp, study.settings.design.durations_days)
    return [*(study.stamp(step, model) for step in steps), *durations]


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
        "fingerprint": study.fingerprints[lineage.PUBLICATION],
        "model": new.read(schema.SELECTED_MODEL)["model"].iloc[0],
        "settings": study.settings.model_dump_json(by_alias=True),
        "input_hashes": json.dumps(study.fingerprints.files, ensure_ascii=False),
        "median_change": movement.median,
        "largest_change": movement.largest,
    }
    history = pd.concat([*([last.provenance] if last else []), pd.DataFrame([row])])
    warnings = warnings_of(new.read, movement, last.observations if last else 0)
    return {schema.PROVENANCE: history, schema.WARNINGS: warnings}
