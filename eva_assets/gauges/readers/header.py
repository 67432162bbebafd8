"""Finding the row of column names among titles and notes, and the columns in it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from eva_assets.errors import InputError
from eva_assets.gauges.readers.cells import shown
from eva_assets.gauges.readers.date_spellings import is_date
from eva_assets.gauges.readers.options import Columns, setting
from eva_assets.gauges.readers.table import Row, Table
from eva_assets.gauges.readers.units import declared_unit
from eva_assets.gauges.readers.vocabulary import is_unnamed, key, meanings


@dataclass(frozen=True)
class Header:
    table: Table
    row: Row
    stated: Columns

    @property
    def names(self) -> tuple[str, ...]:
        return self.row.cells

    @cached_property
    def keys(self) -> list[str]:
        return [key(name) for name in self.names]

    @property
    def titles(self) -> list[str]:
        return [" ".join(row.cells) for row in self.table.head if row.line < self.row.line]

    @cached_property
    def declared_unit(self) -> float | None:
        return declared_unit(self.titles)

    @property
    def below(self) -> list[Row]:
        return [row for row in self.table.head if row.line > self.row.line]

    def named(self, *keys: str) -> int | None:
        return next((self.keys.index(name) for name in keys if name in self.keys), None)

    def stated_column(self, role: str) -> int | None:
        name = getattr(self.stated, role, None)
        if name is None:
            return None
        return self.names.index(name) if name in self.names else self.named(key(name) or name)

    def candidates(self, role: str) -> list[int]:
        """The columns with the best claim to `role`."""
        if (stated := self.stated_column(role)) is not None:
            return [stated]
        claims = self._claims.get(role, {})
        return [column for column, rank in claims.items() if rank == min(claims.values())]

    def first(self, role: str) -> int | None:
        return next(iter(self.candidates(role)), None)

    def only(self, role: str) -> int | None:
        columns = self.candidates(role)
        if len(columns) > 1:
            rivals = " and ".join(shown(self.names[column]) for column in columns[:4])
            raise self.error(
                f"the columns {rivals} could each be the {role}. "
                f"Choose with {setting(f'columns.{role}', self.names[columns[0]])}."
            )
        return self.first(role)

    def error(self, message: str) -> InputError:
        return self.table.error(self.row.line, message)

    def lacks(self, role: str) -> InputError:
        names = ", ".join(map(shown, self.names[:12])) + (", …" if len(self.names) > 12 else "")
        stated = getattr(self.stated, role)
        wanted = f"named {stated!r}" if stated else f"for the {role}"
        return self.error(
            f"found no column {wanted} among {names}. "
            f"Add one, or name it with {setting(f'columns.{role}', 'NAME')}."
        )

    @cached_property
    def _claims(self) -> dict[str, dict[int, int]]:
        taken = {self.stated_column(role) for role in Columns.model_fields}
        claims: dict[str, dict[int, int]] = {}
        for column, name in enumerate(self.names):
            if column not in taken:
                for role, rank in meanings(name).items():
                    claims.setdefault(role, {})[column] = rank
        return claims

    @cached_property
    def date_column(self) -> int | None:
        """The column of whole dates, or failing that of years."""
        if self.has_date_parts and self.stated_column("date") is None:
            return self.first("year")
        for role in ("date", "year", "day", "month"):
            if self.candidates(role):
                return self.first(role)
        dated = is_unnamed(self.names[0]) and any(is_date(row.cells[0]) for row in self.below[:3])
        return 0 if dated else None

    @property
    def has_date_parts(self) -> bool:
        days = (self.candidates("month") and self.candidates("day")) or self.candidates(
            "day_of_year"
        )
        return bool(self.candidates("year") and days)

    @property
    def has_coordinates(self) -> bool:
        return bool(self.candidates("lon") and self.candidates("lat"))

    @property
    def is_station_list(self) -> bool:
        return self.has_coordinates and (
            self.date_column is None or not (self.candidates("amount") or self.candidates("date"))
        )


def find_header(readings: Iterable[Table], stated: Columns, days: bool = True) -> Header | None:
    """The header of a table of days or of stations, under the first reading that shows one."""
    fallback = None
    for table in readings:
        headers = list(_plausible_headers(table, stated, days))
        lines = {header.row.line for header in headers}
        for header in headers:
            if _heads_data(header, lines, days):
                return header
        sure = (h for h in headers if h.has_coordinates or h.candidates("amount") or not h.below)
        fallback = fallback or next(sure, None)
    return fallback


def _plausible_headers(table: Table, stated: Columns, days: bool) -> Iterator[Header]:
    dated_rows = 0
    for row in table.head:
        header = Header(table, row, stated)
        if row.line and is_date(row.cells[0]):
            dated_rows += 1
            if dated_rows > 10:
                return
        elif len(row.cells) > 1 and (
            header.has_coordinates or (days and header.date_column is not None)
        ):
            yield header


def _heads_data(header: Header, header_lines: set[int], days: bool) -> bool:
    """Whether dates or coordinates follow, before any other row that could be the header."""
    if header.row.line == 0:
        return True
    column = header.date_column if days else None
    for row in header.below[:4]:
        if row.line in header_lines:
            return False
        if column is not None and not header.is_station_list:
            text = row.cell(column)
            if is_date(text) or (text.isdigit() and column == header.first("year")):
                return not any(is_date(name) and not name.isdigit() for name in header.names)
        elif any(letter.isdigit() for letter in row.cell(header.candidates("lat")[0])):
            return not header.table.head[-1].cell(header.candidates("lat")[0]).isalpha()
    return False
