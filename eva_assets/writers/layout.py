"""The three kinds of prediction table: which columns are axes, and which are values."""

from typing import NamedTuple

import pandas as pd

ABOUT_PLACE = ("station", "lon", "lat", "nearest_gauge_km", "far_from_gauges", "season")


class Layout(NamedTuple):
    """Rows run through the places, and within each place through the `axes`."""

    axes: tuple[str, ...]
    value: str
    meaning: str

    @property
    def values(self) -> tuple[str, ...]:
        return self.value, "lower", "upper"

    @classmethod
    def of(cls, table: pd.DataFrame) -> "Layout":
        if "quantile" in table:
            return cls(("month", "level"), "quantile", "quantile of daily precipitation")
        if table.columns[1] == "period_years":
            return cls(("period_years",), "amount", "return level of daily precipitation")
        return cls(("amount",), "period_years", "return period of a daily precipitation amount")
