"""A study as one run sees it: settings and file hashes taken once, and the store behind them."""

from collections.abc import Hashable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from eva_assets import keys
from eva_assets.gauges.temperature import read_temperatures
from eva_assets.inla.nested import Posterior
from eva_assets.progress import working
from eva_assets.selection.cells import CrossValidation
from eva_assets.selection.holdouts import Holdout, scored_stations
from eva_assets.store import daily, encoding, records, schema, scores
from eva_assets.store.schema import Table
from eva_assets.store.spool import Days
from eva_assets.store.working import Stamp, WorkingStore, rows_of
from eva_assets.study import lineage
from eva_assets.study.exclusions import including, without
from eva_assets.study.fingerprints import Fingerprints
from eva_assets.study.folder import Folder
from eva_assets.study.hashing import digest
from eva_assets.study.lineage import Step
from eva_assets.study.loading import Study
from eva_assets.study.settings import Settings
from eva_assets.study.settings.model import fixed_by
from eva_assets.study.staff import Staff, new_crew
from eva_assets.tail.calendar import dates_of
from eva_assets.tail.fit import Fit
from eva_assets.tail.law import Threshold
from eva_assets.tail.network import Network
from eva_assets.tail.places import Places
from eva_assets.tail.record import Record, Sample
from eva_assets.tail.seasons import chosen_season
from eva_assets.tail.series import Series
from eva_assets.tail.specification import Combination
from eva_assets.tail.stages import STAGES, Exceedances
from eva_assets.tail.totals import peak_record
from eva_assets.tail.trend import YearlyExtremes
from eva_assets.tail.warming import Rate, Temperatures, Warming
from eva_assets.workers import Crew, Pool

# Of input files that are read, checked and fitted within seconds.
SMALL_BYTES = 60_000_000
# Of those whose whole run takes seconds.
TINY_BYTES = 5_000_000


@dataclass(frozen=True, eq=False)
class OpenStudy:
    """Steps read each other's results through this, which refuses any that are out of date."""

    fingerprints: Fingerprints
    crew: Crew = field(default_factory=new_crew)
    # Work that has begun ahead of the step that needs it.
    under_way: dict[Hashable, Any] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, study: Study, crew: Crew | None = None) -> "OpenStudy":
        return cls(Fingerprints.of(study), new_crew() if crew is None else crew)

    @property
    def source(self) -> Study:
        return self.fingerprints.study

    @property
    def folder(self) -> Folder:
        return self.source.folder

    @property
    def settings(self) -> Settings:
        return self.source.settings

    @property
    def store(self) -> WorkingStore:
        return self.source.store

    def in_one_turn(self) -> AbstractContextManager[object]:
        """For short steps in a row. A small study keeps the store open, and others wait."""
        return self.store.open(daily=True) if self._input_bytes <= SMALL_BYTES else nullcontext()

    @property
    def is_tiny(self) -> bool:
        return self._input_bytes <= TINY_BYTES

    @cached_property
    def _input_bytes(self) -> int:
        paths = (self.folder.root / name for name in self.fingerprints.files)
        return sum(path.stat().st_size for path in paths if path.exists())

    def stamp(self, step: Step, model: Combination | None = None) -> Stamp:
        return self.fingerprints.stamp(step, model)

    def duration_stamp(self, days: int) -> Stamp:
        stamp = self.stamp(lineage.DURATIONS, self.selected())
        return replace(stamp, fingerprint=digest(stamp.fingerprint, days), partition=str(days))

    def read(self, step: Step, table: Table, model: Combination | None = None) -> pd.DataFrame:
        return self.store.read(self.stamp(step, model), table)

    def write(
        self, step: Step, frames: Mapping[Table, pd.DataFrame], model: Combination | None = None
    ) -> None:
        self.store.write(self.stamp(step, model), frames)

    def places(self) -> Places:
        stamp = self.stamp(lineage.STATIONS)
        with self.store.open(stamp) as connection:
            listed = rows_of(connection, stamp, schema.LISTED_STATIONS)
            covariates = rows_of(connection, stamp, schema.STATION_COVARIATES)
        return encoding.places_from(listed, covariates, self.settings.data.km_per_degree)

    def read_record(self, doubtful: bool | None = None) -> Record:
        """`record` in calendar years; or that with all doubtful days put back, or all taken out."""
        return self._rescaled(self._calendar_record(doubtful))

    def _rescaled(self, record: Record) -> Record:
        return self.warming.applied(record) if self.warming else record

    def _calendar_record(self, doubtful: bool | None = None) -> Record:
        names, flags = self.names, self.read(lineage.FLAGS, schema.QUALITY_FLAGS)
        doubted = flags[flags["doubtful"]]
        with self._cleaned_days() as days:
            if doubtful is not None:
                days = (
                    including(days, doubted[doubted["excluded"]])
                    if doubtful
                    else without(days, doubted)
                )
            return records.record_of(days, names)

    def _series_of(self, record: Record) -> Series:
        names = self.names
        with self._cleaned_days() as days:
            return Series(len(names), records.spans_of(days, names), record.wet_days)

    @contextmanager
    def _cleaned_days(self) -> Iterator[Iterator[Days]]:
        stamp = self.stamp(lineage.CLEANED)
        with working("Loading the series"), self.store.open(stamp) as connection:
            stations = rows_of(connection, stamp, schema.STATIONS)
            yield daily.read_cleaned(connection, stamp.fingerprint, stations)

    @cached_property
    def series(self) -> Series:
        return self._series_of(self.observed)

    @cached_property
    def observed(self) -> Record:
        """The cleaned series, in the study's own years."""
        record, design = self._calendar_record(), self.settings.design
        chosen_season(design.months, record.months_with_data)
        start = design.first_month(record.months_with_data)
        return record if start == 1 else peak_record(self._series_of(record), 1, start)

    @cached_property
    def record(self) -> Record:
        """What the model is fitted to: under warming, the days in the reference year's climate."""
        return self._rescaled(self.observed)

    @cached_property
    def extremes(self) -> YearlyExtremes:
        return YearlyExtremes.of(self.observed)

    @cached_property
    def temperatures(self) -> Temperatures | None:
        name = self.settings.climate.warming
        if name is None:
            return None
        return Temperatures(*read_temperatures(self.folder.root / Path(name).expanduser()))

    @cached_property
    def warming(self) -> Warming | None:
        climate, temperatures = self.settings.climate, self.temperatures
        if temperatures is None:
            return None
        if climate.percent_per_degree is None:
            rate = Rate.estimated(self.extremes.slope(temperatures.of_record(self.observed)))
        else:
            rate = Rate.of_percent(climate.percent_per_degree, climate.percent_per_degree_sd)
        return Warming.of(self.observed, temperatures, rate, climate.reference_year)

    @cached_property
    def sample(self) -> Sample:
        return self.record.sample()

    @cached_property
    def network(self) -> Network:
        return Network(self.places(), self.settings.method)

    @property
    def names(self) -> tuple[str, ...]:
        return self.network.stations.names

    @property
    def cross_validation(self) -> CrossValidation:
        scored = scored_stations(self.names, self.settings.cv.stations)
        return CrossValidation(self.network, self.record, scored, self.settings.cv.level)

    @cached_property
    def _staff(self) -> Staff:
        return Staff(
            self.settings.compute, fixed_by(self.settings.model, self.settings.grid).kind, self.crew
        )

    def processes(self) -> Pool:
        """This machine's, for work that needs little memory."""
        return self._staff.processes()

    def pool(self, refits: int) -> Pool:
        """This machine's processes, for so many refits."""
        return self._staff.for_refits(refits * len(self.names), self.record.nbytes)

    def widest_pool(self, refits: int) -> Pool:
        """The Dask cluster, if one is set and has workers; otherwise `pool`."""
        return self._staff.cluster or self.pool(refits)

    def close(self) -> None:
        """Ends its helper processes."""
        self.crew.close()

    def posterior(self, stage: str, model: Combination) -> Posterior:
        frame = self.read(lineage.POSTERIORS[stage], schema.POSTERIORS[stage], model)
        return encoding.posterior_from(frame)

    def threshold(self, model: Combination) -> Threshold:
        frame = self.read(lineage.THRESHOLD, schema.THRESHOLD_FIELD, model)
        return encoding.threshold_from(frame, model.threshold_probability)

    def exceedances(self, model: Combination) -> Exceedances:
        with self.store.open():
            frame = self.read(lineage.EXCEEDANCES, schema.EXCEEDANCE_INDICATORS, model)
            threshold = self.threshold(model)
        found = encoding.exceedances_from(frame, self.names, self.record, threshold)
        year = dates_of(found.days.day, self.record.year_starts).year
        days = found.days._replace(year=np.searchsorted(self.record.years, year))
        return replace(found, days=days)

    def fit(self, model: Combination) -> Fit:
        with self.store.open():
            posteriors = [self.posterior(stage, model) for stage in STAGES]
        return Fit.of(self.network, model, posteriors)

    def holdouts(self) -> list[Holdout]:
        return scores.holdouts_from(self.read(lineage.HOLDOUTS, schema.HOLDOUTS))

    def ranking(self) -> pd.DataFrame | None:
        """The ranking on today's data and settings, if there is one."""
        ranked = self.store.has(self.stamp(lineage.RANKING))
        return self.read(lineage.RANKING, schema.CV_RANKING) if ranked else None

    def selected_row(self) -> pd.Series:
        return self.read(lineage.SELECTION, schema.SELECTED_MODEL).iloc[0]

    def selected(self) -> Combination:
        return keys.parse_combination(self.selected_row()["model"])


def ranking_mark(ranking: pd.DataFrame | None) -> str:
    """Tells one state of the ranking from another, as cells are added under one fingerprint."""
    if ranking is None:
        return ""
    return digest(ranking["model"].tolist(), ranking["missing_cells"].tolist())
