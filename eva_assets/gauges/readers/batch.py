"""What the readers hand on."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

BATCH_ROWS = 1_000_000

MISSING = "missing value"
NO_READING = "blank row or note"
SUMMARY = "total or average row"
REPEATED_HEADER = "repeated header"
OTHER_ELEMENT = "not precipitation"
QUALITY_FLAG = "failed the provider's quality check"
PRESUMED_ZERO = "missing, presumed zero"
MULTI_DAY = "total of several days"
OTHER_SHEET = "sheet without a gauge table"


def no_days() -> pd.DataFrame:
    types = {"station": "str", "date": "datetime64[s]", "precip_mm": "float64", "line": "int64"}
    return pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in types.items()})


def no_stations() -> pd.DataFrame:
    types = {"station": "str", "lon": "float64", "lat": "float64"}
    return pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in types.items()})


@dataclass(frozen=True)
class Batch:
    """Part of one file.

    `days` has station, date, precip_mm and line; a day may occur twice. `left_out` counts, by
    reason, the rows that gave no day (the cells, where a row holds several days or stations).
    `stations` has station, lon and lat, with elevation and name where the file gives them.
    """

    source: str
    days: pd.DataFrame = field(default_factory=no_days)
    left_out: Mapping[str, int] = field(default_factory=dict)
    stations: pd.DataFrame = field(default_factory=no_stations)
