"""A study whose gauges are data frames, for the Python API."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from eva_assets.gauges.readers import Batch, read_frame, read_station_frame
from eva_assets.study.folder import Folder
from eva_assets.study.loading import Study
from eva_assets.study.settings import Analysis, Data, FrameSettings, Settings
from eva_assets.study.validation import validate
from eva_assets.workers import Pool


@dataclass(frozen=True, eq=False)
class FrameStudy(Study):
    """It lives in an empty folder for one fit, so nothing stored there can be out of date."""

    observations: pd.DataFrame | pd.Series
    stations: pd.DataFrame | None

    @classmethod
    def of(
        cls,
        root: Path,
        observations: pd.DataFrame | pd.Series,
        stations: pd.DataFrame | None,
        data: Mapping[str, Any],
        tables: Mapping[str, Any],
    ) -> "FrameStudy":
        """It starts no worker processes: they would run the caller's script again."""
        reading = validate(FrameSettings, data, "`data`")
        analysis = validate(Analysis, tables, "The call")
        alone = {"compute": analysis.compute.model_copy(update={"workers": 1, "scheduler": None})}
        source = Data(observations=("data frame",), **dict(reading))
        settings = Settings.model_validate(dict(analysis) | alone | {"data": source})
        return cls(Folder(root), settings, observations, stations)

    def read_observations(
        self, hashes: Mapping[str, str], processes: Callable[[], Pool]
    ) -> Iterator[Batch]:
        return read_frame(self.observations, self.settings.data.reading)

    def read_stations(self) -> pd.DataFrame | None:
        if self.stations is None:
            return None
        return read_station_frame(self.stations, self.settings.data.reading)

    def input_files(self) -> dict[str, Path]:
        return {}
