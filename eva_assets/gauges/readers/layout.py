"""What each column of a table of days holds: long tables, and those with a column per station."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from eva_assets.gauges.readers import batch
from eva_assets.gauges.readers.cadence import DAILY_ONLY
from eva_assets.gauges.readers.cells import shown
from eva_assets.gauges.readers.date_spellings import is_date
from eva_assets.gauges.readers.header import Header
from eva_assets.gauges.readers.options import setting
from eva_assets.gauges.readers.table import Row
from eva_assets.gauges.readers.units import mm_per_unit, split_unit
from eva_assets.gauges.readers.vocabulary import is_unnamed, meanings

_NOT_A_STATION = {"year", "month", "day", "day_of_year", "hour", "remark", "summary", "unit"}
_STATION_WITH_UNIT = re.compile(r"(.+?)(?:\s*[(\[](.+)[)\]]|[_ ](mm))")


@dataclass(frozen=True)
class Screen:
    """Leaves out the rows whose cell in `column` meets `test`."""

    column: int
    test: Callable[[str], object]
    reason: str
    only_if_missing: bool = False


@dataclass(frozen=True)
class Layout:
    """Columns by position. Without a `station` column, `labels` name the columns of `amounts`.

    `units` are the millimetres per unit that the file states for each of `amounts`.
    `passed_over` names the columns among the stations that hold something else, such as a total.
    """

    dates: tuple[int, ...]
    amounts: tuple[int, ...]
    units: tuple[float | None, ...]
    station: int | None = None
    labels: tuple[str, ...] = ()
    passed_over: tuple[str, ...] = ()
    hour: int | None = None
    unit_column: int | None = None
    units_line: int | None = None
    trace_code: float | None = None
    screens: tuple[Screen, ...] = ()
    places: dict[str, int] = field(default_factory=dict)

    @property
    def columns(self) -> list[int]:
        optional = (self.station, self.hour, self.unit_column)
        screened = (screen.column for screen in self.screens)
        used = {*self.dates, *self.amounts, *optional, *screened, *self.places.values()}
        return sorted(column for column in used if column is not None)


def plain_layout(header: Header) -> Layout:
    """The layout of a table that follows no provider's conventions."""
    dates = _date_columns(header)
    station = station_column(header)
    amount = _amount_column(header, dates, station)
    if amount is not None:
        return long_layout(header, dates, station, amount)
    if station is not None or header.has_coordinates:
        raise header.lacks("amount")
    return _wide_layout(header, dates)


def station_column(header: Header) -> int | None:
    column = header.first("station")
    return header.first("name") if column is None else column


def long_layout(header: Header, dates: tuple[int, ...], station: int | None, amount: int) -> Layout:
    if station is None and header.stated.station and len(header.names) > len(dates) + 1:
        raise header.lacks("station")
    units_row = _units_row(header, dates)
    unit = split_unit(header.names[amount])[1] or _unit_nearby(header, units_row, amount)
    roles = ("lon", "lat", "elevation", "name") if header.has_coordinates else ()
    return Layout(
        dates,
        (amount,),
        (unit,),
        station,
        (header.table.label,),
        hour=_hour_column(header, dates),
        unit_column=header.first("unit"),
        units_line=units_row.line if units_row else None,
        screens=_plain_screens(header, amount),
        places={role: column for role in roles if (column := header.first(role)) is not None},
    )


def _date_columns(header: Header) -> tuple[int, ...]:
    if header.has_date_parts:
        monthly = header.candidates("month") and header.candidates("day")
        roles = ("year", "month", "day") if monthly else ("year", "day_of_year")
        return tuple(header.candidates(role)[0] for role in roles)
    if header.only("date") is None and header.candidates("year") and not header.candidates("day"):
        raise header.error(
            "there is a column of years but none of days, so the rows are monthly or yearly. "
            "The model needs daily totals, with one row for each day."
        )
    if header.date_column is None:
        raise header.lacks("date")
    return (header.date_column,)


def _amount_column(header: Header, dates: tuple[int, ...], station: int | None) -> int | None:
    if header.stated.amount and header.stated_column("amount") is None:
        if (tidy := header.named("precipmm")) is None:
            raise header.lacks("amount")
        return tidy
    if header.stated.amount:
        return header.first("amount")
    rivals = [column for column in header.candidates("amount") if column not in dates]
    if len(rivals) != 1:
        return header.only("amount") if rivals else None
    amount = rivals[0]
    name = header.names[amount]
    unknown = [other for other in header.names if not (meanings(other) or is_unnamed(other))]
    if split_unit(name)[1]:
        unknown = [other for other in unknown if split_unit(other)[1]]
    if station is None and unknown and meanings(name)["amount"]:
        raise header.error(
            f"{shown(name)} could be the amount, or one station beside {shown(unknown[0])}. For "
            f"the first, set {setting('columns.amount', name)}; for the second, rename the column."
        )
    return amount


def _plain_screens(header: Header, amount: int) -> tuple[Screen, ...]:
    screens = []
    element, period = header.first("element"), header.first("period")
    if element is not None and meanings(header.names[amount]).get("amount", 2) == 2:
        screens.append(Screen(element, _is_other_element, batch.OTHER_ELEMENT))
    if period is not None:
        screens.append(Screen(period, lambda days: days not in ("", "0", "1"), batch.MULTI_DAY))
    return tuple(screens)


def _is_other_element(name: str) -> bool:
    return meanings(name).get("amount", 2) == 2


def _wide_layout(header: Header, dates: tuple[int, ...]) -> Layout:
    columns = [
        c for c in range(len(header.names)) if c not in dates and _is_gauge(header, c, dates)
    ]
    if not columns:
        raise header.lacks("amount")
    units_row = _units_row(header, dates)
    labels, units = zip(*(_split_label(header.names[column]) for column in columns), strict=True)
    if len(set(labels)) < len(labels):
        twice = next(label for label in labels if labels.count(label) > 1)
        raise header.error(f"two columns are named {shown(twice)}. Give each station its own id.")
    return Layout(
        dates,
        tuple(columns),
        tuple(u or _unit_nearby(header, units_row, c) for u, c in zip(units, columns, strict=True)),
        labels=labels,
        passed_over=tuple(
            name
            for c, name in enumerate(header.names)
            if c > max(dates) and name and c not in columns
        ),
        hour=_hour_column(header, dates),
        unit_column=header.first("unit"),
        units_line=units_row.line if units_row else None,
    )


def _is_gauge(header: Header, column: int, dates: tuple[int, ...]) -> bool:
    name = header.names[column]
    if "weather" in meanings(name) or re.search(r"(?i)(rain|precip|prcp).*[(\[/]", name):
        raise header.lacks("amount")
    if re.search(r"(?i)\b(monthly|annual|hourly)\b", name):
        raise header.error(f"the column {shown(name)} is not daily. {DAILY_ONLY}")
    if not is_unnamed(name):
        # Two letters, such as DD or MM, are more likely a station's code than part of a date.
        return len(name) <= 2 or not _NOT_A_STATION.intersection(meanings(name))
    if column > max(dates) and any(row.cell(column) for row in header.below):
        raise header.error(f"column {column + 1} has values but no name. Give its station's id.")
    return False


def _split_label(name: str) -> tuple[str, float | None]:
    parts = _STATION_WITH_UNIT.fullmatch(name)
    unit = mm_per_unit(parts[2] or parts[3]) if parts else None
    return (parts[1], unit) if parts and unit else (name, None)


def _hour_column(header: Header, dates: tuple[int, ...]) -> int | None:
    return next((column for column in header.candidates("hour") if column not in dates), None)


def _units_row(header: Header, dates: tuple[int, ...]) -> Row | None:
    row = next((row for row in header.table.head if row.line > header.row.line), None)
    if row is None or is_date(row.cell(dates[0])):
        return None
    numbers = any(re.search(r"\d", cell) and not mm_per_unit(cell) for cell in row.cells)
    return None if numbers else row


def _unit_nearby(header: Header, units_row: Row | None, column: int) -> float | None:
    """The unit in the row below the header, or else in the titles above it."""
    below = units_row.cell(column) if units_row else ""
    if mm_per_unit(below) is None and re.search(r"(?i)m\s?(/|h-1|s-1)", below):
        raise header.error(f"the unit {shown(below)} is not that of a daily total. {DAILY_ONLY}")
    return header.table.mm_per_unit or mm_per_unit(below) or header.declared_unit
