"""Finding the row of column names among titles and notes."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import tee

from eva_assets.gauges.readers.date_spellings import is_date, spell
from eva_assets.gauges.readers.header import Header
from eva_assets.gauges.readers.options import Columns
from eva_assets.gauges.readers.table import Row, Table
from eva_assets.gauges.readers.vocabulary import is_units_row

GHCN_NAMES = ("ID", "DATE", "ELEMENT", "DATA_VALUE", "M_FLAG", "Q_FLAG", "S_FLAG", "OBS_TIME")
_GHCN_ROW = re.compile(r"[A-Z]{2}[\w-]{9},\d{8},[A-Z][\w*]{3},-?\d+(,.?){3}(,\d*)*")


def find_header(readings: Iterable[Table], stated: Columns, days: bool) -> Header | None:
    """The header under the first reading that shows one. Days are preferred to stations."""
    for_days, for_stations = tee(readings)
    header = _header_of_days(for_days, stated) if days else None
    return header or _header_of_stations(for_stations, stated)


def _header_of_days(readings: Iterable[Table], stated: Columns) -> Header | None:
    fallback = None
    for table in readings:
        if ghcn := _implied_ghcn_header(table):
            return ghcn
        for header in _dated_headers(table, stated):
            if _has_dates_below(header):
                return header
            # Its rows will be refused, with their lines.
            provider = header.named("messdatum", "yyyymmdd") is not None
            if provider or header.candidates("amount") or not header.below:
                fallback = fallback or header
    return fallback


def _dated_headers(table: Table, stated: Columns) -> Iterator[Header]:
    dated_rows = 0
    for row in table.head:
        # Station ids in a header may look like dates, such as 37001 or 05-1948.
        start = [cell for cell in row.cells if cell][:2]
        if row.line and any(spell(cell).dates and not cell.isdigit() for cell in start):
            dated_rows += 1
            if dated_rows > 20:
                return
        elif len(row.cells) > 1:
            header = Header(table, row, stated)
            if header.date_column is not None and not header.is_station_list:
                yield header


def _has_dates_below(header: Header) -> bool:
    """Whether dates follow, before any other row that could be the header."""
    if header.row.line == 0:
        return True
    column = header.date_column or 0
    for row in header.below[:4]:
        text = row.cell(column)
        if is_date(text) or (re.fullmatch(r"\d+(\.0)?", text) and column == header.first("year")):
            return True
        if not is_units_row(row.cells) and replace(header, row=row).date_column is not None:
            return False
    return False


def _implied_ghcn_header(table: Table) -> Header | None:
    """GHCN-Daily's CSV files have no header."""
    rows = [row for row in table.head if sum(map(bool, row.cells)) >= 4]
    if not (rows and rows[0].line and is_date(rows[0].cell(1))):
        return None
    if not any(_GHCN_ROW.fullmatch(",".join(row.cells)) for row in rows):
        return None
    return Header(table, Row(rows[0].line - 1, GHCN_NAMES), Columns())


def _header_of_stations(readings: Iterable[Table], stated: Columns) -> Header | None:
    fallback = None
    for table in readings:
        for row in table.head:
            header = Header(table, row, stated)
            if not header.has_coordinates:
                continue
            latitudes = (below.cell(header.candidates("lat")[0]) for below in header.below[:2])
            if not row.line or any(re.match(r"[-+−NS]? ?\.?\d", text) for text in latitudes):
                return header
            fallback = fallback or header
    return fallback
