"""What is published now, and whether it still stands."""

import glob
import os
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import pandas as pd

from eva_assets.errors import EvaError
from eva_assets.gauges.readers.files import sidecars_of
from eva_assets.store import schema, scores
from eva_assets.store.files import replacing
from eva_assets.store.results import Results, open_results
from eva_assets.study import lineage
from eva_assets.study.fingerprints import Fingerprints
from eva_assets.study.folder import Folder
from eva_assets.study.loading import Study
from eva_assets.study.open_study import OpenStudy, ranking_mark
from eva_assets.study.receipt import Receipt
from eva_assets.study.settings import MM_PER_UNIT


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
    stat = folder.results.stat()
    return _publication_in(folder.results, (stat.st_ino, stat.st_size, stat.st_mtime_ns))


@lru_cache(1)
def _publication_in(path: Path, version: tuple[int, ...]) -> Publication:
    """A run asks several times, and opening the file is slow. Each publication is a new file."""
    with open_results(path) as results:
        return Publication.of(results)


def is_current(study: OpenStudy, cross_validated: bool = False) -> bool:
    """Whether both output files show today's inputs and the latest ranking, if one is asked for."""
    last = last_publication(study.folder)
    return results_are_current(study, last, cross_validated) and report_shows(study.folder, last)


def leave_receipt(folder: Folder, cross_validated: bool) -> None:
    """If the results are current. That is checked last, so that no change can slip in between."""
    with suppress(EvaError, OSError, RuntimeError):
        text = folder.settings.read_bytes()
        study = Study.load(folder.root)
        receipt = Receipt.of(folder, *_inputs(study), cross_validated)
        hashes = {name: receipt.hashes.get(name, "") for name in study.input_files()}
        opened = OpenStudy(Fingerprints(study, hashes))
        if text == folder.settings.read_bytes() and is_current(opened, cross_validated):
            with replacing(folder.receipt) as new:
                new.write_text(receipt.text(), encoding="utf-8")


def _inputs(study: Study) -> tuple[list[str], list[str]]:
    """The patterns that further files could come to match, and the files that are read now."""
    root, outline = study.folder.root, study.settings.report.outline
    named = [study.folder.settings, study.stations_file, study.temperature_file]
    named += [root / Path(outline).expanduser() if outline else None]
    paths = [*filter(None, named), *study.observation_files()]
    paths += [sidecar for path in paths for sidecar in sidecars_of(path)]
    files = [path.relative_to(root) if path.is_relative_to(root) else path for path in paths]
    shapes = (path.with_suffix("") for path in files if path.suffix.lower() == ".shp")
    patterns = [*study.settings.data.observations, *(f"{glob.escape(str(s))}.*" for s in shapes)]
    return patterns, [path.as_posix() for path in files]


def results_are_current(study: OpenStudy, last: Publication | None, cross_validated: bool) -> bool:
    if (
        last is None
        or last.provenance["fingerprint"].iloc[-1] != study.fingerprints[lineage.PUBLICATION]
    ):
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
    cells = scores.read_cells(study.store, study.stamp(lineage.SCORES), study.holdouts())
    return bool(
        missing > sum(cell.error is not None and cell.combination in grid for cell in cells)
    )


def report_mark(provenance: pd.DataFrame) -> str:
    """The last line of the report that shows the latest of these publications."""
    last = provenance.iloc[-1]
    return f"\n<!-- publication {last['publication']} {last['fingerprint']} -->\n"


def report_shows(folder: Folder, publication: Publication | None) -> bool:
    if publication is None:
        return False
    mark = report_mark(publication.provenance).strip().encode()
    try:
        with folder.report.open("rb") as report:
            report.seek(-len(mark) - 4, os.SEEK_END)
            return mark in report.read()
    except OSError:
        return False
