"""The published tables as the page uses them, each read once."""

import json
from functools import cache, cached_property
from typing import Any

import pandas as pd

from eva_assets.store import schema
from eva_assets.store.results import Results

_BY_NAME = {table.name: table for table in schema.PUBLISHED}


class Tables:
    """`tables["skill"]` is the table of that name."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self._read = cache(results.read)

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self._read(_BY_NAME[name])

    @cached_property
    def fit(self) -> pd.Series:
        return self["fit_summary"].iloc[0]

    @cached_property
    def model(self) -> pd.Series:
        return self["selected_model"].iloc[0]

    @cached_property
    def publication(self) -> pd.Series:
        return self["provenance"].sort_values("publication").iloc[-1]

    @cached_property
    def settings(self) -> dict[str, Any]:
        return dict(json.loads(self.publication["settings"]))

    @cached_property
    def units(self) -> str:
        return str(self.fit["units"])

    @cached_property
    def names(self) -> list[str]:
        return self["stations"]["station"].tolist()

    @cached_property
    def periods(self) -> list[float]:
        return sorted(self["return_levels"]["period_years"].unique().tolist())

    @cached_property
    def levels(self) -> list[float]:
        return sorted(self["monthly_quantiles"]["level"].unique().tolist())

    @cached_property
    def longest_record(self) -> int:
        """The position of the station that the page opens on."""
        return int(self["stations"]["days"].to_numpy().argmax())
