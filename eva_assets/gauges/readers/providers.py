"""The units, flags and codes of weather services' tables, recognised by their column names."""

import re
from dataclasses import replace

import pandas as pd

from eva_assets.gauges.readers import batch
from eva_assets.gauges.readers.cadence import DAILY_ONLY
from eva_assets.gauges.readers.header import Header
from eva_assets.gauges.readers.layout import Layout, Screen, long_layout, plain_layout
from eva_assets.gauges.readers.options import Columns

_KNMI_STATION = re.compile(r"#\s*(\d+):?\s+(-?\d+\.\d+)\s+(-?\d+\.\d+)\s+(-?\d+\.\d+)\s+(.*)")


def layout_of(header: Header) -> Layout:
    # The user's column names are meant for their own tables, which may lie beside a provider's.
    stated = {role: header.stated_column(role) for role in Columns.model_fields}
    absent = {role: None for role, column in stated.items() if column is None}
    known = replace(header, stated=header.stated.model_copy(update=absent))
    for provider in (_ghcn, _knmi, _ecad, _dwd, _climate_data_online):
        layout = provider(known)
        if layout and stated["amount"] in (None, *layout.amounts):
            station = layout.station if stated["station"] is None else stated["station"]
            dates = layout.dates if stated["date"] is None else (stated["date"],)
            return replace(layout, station=station, dates=dates)
    return plain_layout(header)


def stations_in_titles(header: Header) -> pd.DataFrame:
    """The coordinates that KNMI's script output lists above its table."""
    rows = [match.groups() for title in header.titles if (match := _KNMI_STATION.match(title))]
    if not rows or header.named("stn") is None:
        return batch.no_stations()
    stations = pd.DataFrame(rows, columns=["station", "lon", "lat", "elevation", "name"])
    return stations.astype({"lon": float, "lat": float, "elevation": float})


def _ghcn(header: Header) -> Layout | None:
    station, date, element, value, measurement, quality = (
        header.named(name) for name in ("id", "date", "element", "datavalue", "mflag", "qflag")
    )
    if date is None or element is None or value is None or measurement is None or quality is None:
        return None
    screens = (
        Screen(element, lambda name: name == "MDPR", batch.MULTI_DAY),
        Screen(element, lambda name: name != "PRCP", batch.OTHER_ELEMENT),
        Screen(quality, bool, batch.QUALITY_FLAG),
        Screen(measurement, lambda flag: flag == "P", batch.PRESUMED_ZERO),
    )
    return Layout((date,), (value,), (0.1,), station, (header.table.label,), screens=screens)


def _climate_data_online(header: Header) -> Layout | None:
    """NOAA's exports come in millimetres, inches or tenths, and do not say which."""
    station, date, amount = (header.named(name) for name in ("station", "date", "prcp"))
    if station is None or date is None or amount is None or header.has_date_parts:
        return None
    screens = []
    if (flags := header.named("prcpattributes")) is not None:
        screens.append(Screen(flags, re.compile(r"[^,]*,\s*[^,\s]").match, batch.QUALITY_FLAG))
        screens.append(Screen(flags, re.compile(r"P\s*,").match, batch.PRESUMED_ZERO))
    elif header.keys[amount + 1 : amount + 3] == ["measurementflag", "qualityflag"]:
        screens.append(Screen(amount + 2, bool, batch.QUALITY_FLAG))
        screens.append(Screen(amount + 1, lambda flag: flag == "P", batch.PRESUMED_ZERO))
    if (total := header.named("mdpr")) is not None:
        given = re.compile(r"[\d.]").match
        screens.append(Screen(total, given, batch.MULTI_DAY, only_if_missing=True))
    if not screens and header.names[amount] != "PRCP":
        return None
    layout = long_layout(header, (date,), station, amount)
    return replace(layout, screens=(*layout.screens, *screens))


def _knmi(header: Header) -> Layout | None:
    station, date, amount = header.named("stn"), header.named("yyyymmdd"), header.named("rd", "rh")
    if station is None or date is None or amount is None:
        return None
    trace = -1 if header.keys[amount] == "rh" else None
    return Layout(
        (date,), (amount,), (0.1,), station, hour=header.named("hh", "h"), trace_code=trace
    )


def _ecad(header: Header) -> Layout | None:
    date, amount, quality = (header.named(name) for name in ("date", "rr", "qrr"))
    if date is None or amount is None or quality is None:
        return None
    # A file of one station may name it only in its titles, or in its own name.
    named = re.search(r"STAID:? ?0*(\d+)", " ".join([*header.titles, header.table.label]))
    screens = (
        Screen(quality, lambda code: code == "1", batch.QUALITY_FLAG),
        Screen(quality, lambda code: code == "9", batch.MISSING),
    )
    label = named[1] if named else header.table.label
    return Layout((date,), (amount,), (0.1,), header.named("staid"), (label,), screens=screens)


def _dwd(header: Header) -> Layout | None:
    station, date = header.named("stationsid"), header.named("messdatum")
    if station is None or date is None:
        return None
    if header.named("r1", "rws10") is not None:
        raise header.error(f"this is DWD's sub-daily product. {DAILY_ONLY}")
    amount = header.named("rs", "rsk", "niederschlagshoehe")
    return None if amount is None else Layout((date,), (amount,), (1.0,), station)
