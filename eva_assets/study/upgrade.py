"""Keeping the cross-validation that an earlier release published.

A new release reads and checks the files again, which changes every fingerprint. If that gives the
very same series, and the release scores as this one does, its cells and ranking still stand.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from eva_assets import keys
from eva_assets.store import schema, scores
from eva_assets.store.results import Results, open_results
from eva_assets.study import lineage
from eva_assets.study.open_study import OpenStudy
from eva_assets.study.publication import last_publication

# The releases whose cross-validation cells equal today's on the same series, far within a tie.
SAME_SCORES = ("0.1.0",)
_SCORES_DEPEND_ON = {
    "data": ("units", "km_per_degree"),
    "model": ("tail_prior", "tail_prior_rate"),
    "cv": ("level", "stations", "station_folds", "year_folds"),
    "compute": ("solver",),
}


def adopt_released_scores(study: OpenStudy) -> None:
    last = last_publication(study.folder)
    if not last or last.provenance["version"].iloc[-1] not in SAME_SCORES:
        return
    if study.ranking() is not None:
        return
    with open_results(study.folder.results) as results:
        cells, ranking = results.read(schema.CV_SCORES), results.read(schema.CV_RANKING)
        if ranking.empty or not _same_basis(study, results):
            return
    scores.write_rows(study.store, study.stamp(lineage.SCORES), cells)
    if set(ranking["model"]) == set(map(keys.combination_key, study.settings.combinations)):
        study.write(lineage.RANKING, {schema.CV_RANKING: ranking})


def _same_basis(study: OpenStudy, results: Results) -> bool:
    if study.record.year_starts != 1 or study.settings.climate.warming:
        return False
    if _scoring(results.settings()) != _scoring(study.settings.model_dump(mode="json")):
        return False
    for step, table in [
        (lineage.CLEANED, schema.STATIONS),
        (lineage.STATIONS, schema.STATION_COVARIATES),
    ]:
        if not results.read(table).equals(study.read(step, table)):
            return False
    today = scores.scored_series(study.store, study.stamp(lineage.CLEANED))
    return _checksum(today) == _checksum(results.frames(schema.CLEANED_SERIES))


def _scoring(settings: Mapping[str, Any]) -> list[object]:
    return [settings[table][key] for table, names in _SCORES_DEPEND_ON.items() for key in names]


def _checksum(frames: Iterable[pd.DataFrame]) -> int:
    """The same in any order of the rows, and however they are cut into frames."""
    sums = (int(pd.util.hash_pandas_object(frame, index=False).sum()) for frame in frames)
    return sum(sums) % 2**64
