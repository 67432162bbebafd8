"""What is published now, and whether it still stands."""

import os
from dataclasses import dataclass

import pandas as pd

from eva_assets.cleaning import MM_PER_UNIT
from eva_assets.defs.open_study import OpenStudy, ranking_mark
from eva_assets.store import schema, scores
from eva_assets.store.results import Results, open_results
from eva_assets.study import Folder


@dataclass(frozen=True, eq=False)
class Publication:
    provenance: pd.DataFrame
    monthly: pd.DataFrame
    units: str
    observations: int
    ranking: str
    preferred: str | None

    @classmethod
    def of(cls, results: Results) -> "Publication":
        selection = results.read(schema.SELECTED_MODEL).iloc[0]
        summary = results.read(schema.FIT_SUMMARY).iloc[0]
        return cls(
            results.read(schema.PROVENANCE),
            results.read(schema.MONTHLY_QUANTILES),
            summary["units"],
            int(summary["observations"]),
            selection["ranking"],
            None if pd.isna(selection["preferred"]) else selection["preferred"],
        )

    def monthly_in(self, units: str) -> pd.DataFrame:
        factor = MM_PER_UNIT[self.units] / MM_PER_UNIT[units]
        return self.monthly.assign(quantile=self.monthly["quantile"] * factor)


def last_publication(folder: Folder) -> Publication | None:
    if not folder.results.exists():
        return None
    with open_results(folder.results) as results:
        return Publication.of(results)


def is_current(study: OpenStudy, cross_validated: bool = False) -> bool:
    """Whether both output files show today's inputs and the latest ranking, if one is asked for."""
    return results_are_current(study, cross_validated) and report_is_current(study.folder)


def results_are_current(study: OpenStudy, cross_validated: bool) -> bool:
    last = last_publication(study.folder)
    if last is None or last.provenance["fingerprint"].iloc[-1] != study.fingerprints.published:
        return False
    ranking = study.ranking()
    if cross_validated and (ranking is None or _has_untried_cells(study, ranking)):
        return False
    return ranking is None or ranking_mark(ranking) == last.ranking


def _has_untried_cells(study: OpenStudy, ranking: pd.DataFrame) -> bool:
    """A cell that has failed on these inputs would only fail again."""
    missing = ranking["missing_cells"].sum()
    if not missing:
        return False
    grid = set(study.settings.combinations)
    cells = scores.read_cells(study.store, study.stamp("cv_scores"), study.holdouts())
    return bool(
        missing > sum(cell.error is not None and cell.combination in grid for cell in cells)
    )


def report_mark(results: Results) -> str:
    """The last line of the report that shows these results."""
    last = results.read(schema.PROVENANCE).iloc[-1]
    return f"\n<!-- publication {last['publication']} {last['fingerprint']} -->\n"


def report_is_current(folder: Folder) -> bool:
    with open_results(folder.results) as results:
        mark = report_mark(results).strip().encode()
    try:
        with folder.report.open("rb") as report:
            report.seek(-len(mark) - 4, os.SEEK_END)
            return mark in report.read()
    except OSError:
        return False
