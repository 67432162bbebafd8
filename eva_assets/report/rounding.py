"""Numbers as the page prints them. A missing number is a dash."""

import math
from collections.abc import Iterable

import pandas as pd

MISSING = "–"
DECIMALS = {"mm": 1, "in": 2}


def number(value: float, decimals: int = 0) -> str:
    return MISSING if pd.isna(value) else f"{value:z,.{decimals}f}".replace("-", "−")


def percent(share: float, decimals: int = 1) -> str:
    return MISSING if pd.isna(share) else f"{number(100 * share, decimals)}%"


def plain(value: float) -> str:
    """A setting, with every digit that it was given."""
    return f"{value:,.12g}"


def amount(value: float, units: str) -> str:
    """Tenths of a millimetre or hundredths of an inch; one decimal fewer from 10 upwards."""
    decimals = DECIMALS[units]
    return number(value, decimals - (round(value, decimals) >= 10))


def interval(lower: float, upper: float, units: str) -> str:
    """Empty where there is none."""
    return "" if pd.isna(lower) else f"{amount(lower, units)}–{amount(upper, units)}"


def counted(count: float, noun: str) -> str:
    return f"{number(count)} {noun}{'' if count == 1 else 's'}"


def for_drawing(values: Iterable[float], units: str) -> list[float | None]:
    """Amounts as short as a chart allows, with None for the missing ones."""
    decimals = DECIMALS[units] + 1
    return [None if math.isnan(value) else round(float(value), decimals) for value in values]
