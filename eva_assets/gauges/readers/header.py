"""A row of column names, and the columns that play each role."""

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
        if self.has_date_parts:
            return self.first("year")
        for role in ("date", "year", "day", "month"):
            if self.candidates(role):
                return self.first(role)
        dated = is_unnamed(self.names[0]) and any(is_date(row.cells[0]) for row in self.below[:3])
        return 0 if dated else None

    @property
    def has_date_parts(self) -> bool:
        day = self.first("day") if self.candidates("month") else None
        day = self.first("day_of_year") if day is None else day
        if day is None or not self.candidates("year") or self.stated_column("date") is not None:
            return False
        # Beside a column of whole dates, "day" may be the day of the week.
        return not (self.candidates("date") and self.below and self.below[-1].cell(day).isalpha())

    @property
    def has_coordinates(self) -> bool:
        return bool(self.candidates("lon") and self.candidates("lat"))

    @property
    def is_station_list(self) -> bool:
        days = self.candidates("amount") or self.candidates("date") or self.has_date_parts
        return self.has_coordinates and not days
