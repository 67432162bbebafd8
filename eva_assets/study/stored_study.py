"""A study's settings and file hashes, taken once, and the store behind them."""

from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from eva_assets.store import encoding, schema
from eva_assets.store.schema import Table
from eva_assets.store.working import Stamp, WorkingStore
from eva_assets.study import lineage
from eva_assets.study.fingerprints import Fingerprints
from eva_assets.study.folder import Folder
from eva_assets.study.lineage import Step
from eva_assets.study.loading import Study
from eva_assets.study.settings import Settings
from eva_assets.tail.places import Places
from eva_assets.tail.specification import Combination

# Of input files that are read, checked and fitted within seconds.
SMALL_BYTES = 60_000_000
# Of those whose whole run takes seconds.
TINY_BYTES = 5_000_000


@dataclass(frozen=True, eq=False)
class StoredStudy:
    """Steps read each other's results through this, which refuses any that are out of date."""

    fingerprints: Fingerprints
    # Whether the series, their flags and the stages are left alone where they are current.
    keeps_current: bool = field(default=False, kw_only=True)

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

    def is_done(self, step: Step, model: Combination | None = None) -> bool:
        return self.keeps_current and self.store.has(self.stamp(step, model))

    def read(self, step: Step, table: Table, model: Combination | None = None) -> pd.DataFrame:
        return self.store.read(self.stamp(step, model), table)

    def read_all(self, step: Step, *tables: Table) -> list[pd.DataFrame]:
        with self.store.open():
            return [self.read(step, table) for table in tables]

    def write(
        self, step: Step, frames: Mapping[Table, pd.DataFrame], model: Combination | None = None
    ) -> None:
        self.store.write(self.stamp(step, model), frames)

    def places(self) -> Places:
        tables = schema.LISTED_STATIONS, schema.STATION_COVARIATES
        listed, covariates = self.read_all(lineage.STATIONS, *tables)
        return encoding.places_from(listed, covariates, self.settings.data.km_per_degree)
