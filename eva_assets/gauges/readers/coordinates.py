"""Longitudes and latitudes: decimal degrees, or degrees, minutes and seconds."""

import re

import numpy as np
import pandas as pd

from eva_assets.arrays import Array
from eva_assets.gauges.readers.amounts import MISSING_WORD
from eva_assets.gauges.readers.cells import Cells, shown
from eva_assets.gauges.readers.numbers import plain
from eva_assets.gauges.readers.table import Table

_AXES = {"lon": ("longitude", -180, 360, "EW"), "lat": ("latitude", -90, 90, "NS")}
_PART = r"(\d+(?:\.\d*)?|\.\d+)"
_ANGLE = re.compile(
    rf"([-+NSEW]?) ?{_PART}(?:[°O: ]+{_PART}(?:['′’: ]+{_PART})?)?[°O'′’\"” ]*([NSEW]?)"
)


def read_degrees(table: Table, column: pd.Series, axis: str, required: bool) -> Array:
    """A column indexed by line, in degrees east or north. Blanks are NaN unless `required`."""
    name, lowest, highest, sides = _AXES[axis]
    cells = Cells.of(column)
    degrees = np.array([_degrees(text, sides) for text in cells.texts()], dtype=float)[cells.codes]
    absent = cells.where(_is_absent)
    wrong = ~((degrees >= lowest) & (degrees <= highest)) & (required | ~absent)
    if wrong.any():
        row = int(wrong.argmax())
        cause = "is missing" if absent[row] else f"{shown(cells.text(row))} is not usable"
        raise table.error(
            column.index[row],
            f"the {name} {cause}. Give it in degrees, from {lowest} to {highest}, and check that "
            "longitude and latitude are not swapped.",
        )
    return np.where(absent, np.nan, degrees)


def _is_absent(text: str) -> bool:
    return bool(MISSING_WORD.fullmatch(text) or re.fullmatch(r"unknown|-999+([.,]\d*)?", text))


def _degrees(text: str, sides: str) -> float:
    text = plain(text).upper().replace(",", ".")
    if re.fullmatch(r"[-+]?\d+(\.\d*)?E[-+]?\d+", text):
        return float(text)
    angle = _ANGLE.fullmatch(text)
    if angle is None:
        return np.nan
    before, *parts, after = angle.groups()
    whole, minutes, seconds = (float(part or 0) for part in parts)
    side = before.strip("+") + after
    if side not in ("", "-", *sides) or minutes >= 60 or seconds > 60:
        return np.nan
    return (whole + minutes / 60 + seconds / 3600) * (-1 if side in ("-", sides[1]) else 1)
