"""Predictions as NetCDF that follows the CF conventions, through SciPy's own writer."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.io import netcdf_file

from eva_assets import __version__
from eva_assets.writers.layout import Layout

FILL = 9.969209968386869e36
_AXES = {
    "month": ("month of the year", "1"),
    "level": ("probability that a day stays at or below the quantile", "1"),
    "period_years": ("return period", "year"),
}


def write_netcdf(table: pd.DataFrame, units: str, title: str, gridded: bool, path: Path) -> None:
    """Values lie on (axes…, lat, lon) if `gridded`, and on (axes…, site) otherwise."""
    layout, places = Layout.of(table), table.drop_duplicates("station")
    known = _AXES | {"amount": ("daily precipitation", {"in": "inch"}.get(units, units))}
    with netcdf_file(path, "w", version=2) as file:
        season = {"season": table["season"].iloc[0]} if "season" in table else {}
        _set(file, Conventions="CF-1.8", title=title, source=f"eva-assets {__version__}", **season)
        for axis in layout.axes:
            values = table[axis].unique()
            file.createDimension(axis, len(values))
            _add(file, axis, (axis,), values, long_name=known[axis][0], units=known[axis][1])
        where, link = (_grid if gridded else _sites)(file, places)
        unit = known.get(layout.value, known["amount"])[1]
        ends = "", "lower end of the 95% interval of the ", "upper end of the 95% interval of the "
        for name, end in zip(layout.values, ends, strict=True):
            values = table[name].fillna(FILL).to_numpy().reshape(len(places), -1).T
            about = {
                "long_name": end + layout.meaning,
                "units": unit,
                "_FillValue": np.float64(FILL),
            }
            _add(file, name, (*layout.axes, *where), values, **about, **link)
        about = {"long_name": "distance to the nearest gauge", "units": "km"}
        _add(file, "nearest_gauge_km", where, places["nearest_gauge_km"], **about, **link)


def _set(target: Any, **attributes: Any) -> None:
    for name, value in attributes.items():
        setattr(target, name, value.encode() if isinstance(value, str) else value)


def _add(file: Any, name: str, dimensions: tuple[str, ...], values: Any, **attributes: Any) -> None:
    variable = file.createVariable(name, "d", dimensions)
    variable[:] = np.reshape(np.asarray(values, dtype=float), variable.shape)
    _set(variable, **attributes)


def _coordinates(file: Any, lon: tuple[str, Any], lat: tuple[str, Any]) -> None:
    _add(file, "lon", lon[:1], lon[1], standard_name="longitude", units="degrees_east")
    _add(file, "lat", lat[:1], lat[1], standard_name="latitude", units="degrees_north")


def _grid(file: Any, places: pd.DataFrame) -> tuple[tuple[str, ...], dict[str, str]]:
    for axis in ("lat", "lon"):
        file.createDimension(axis, places[axis].nunique())
    _coordinates(file, ("lon", places["lon"].unique()), ("lat", places["lat"].unique()))
    return ("lat", "lon"), {}


def _sites(file: Any, places: pd.DataFrame) -> tuple[tuple[str, ...], dict[str, str]]:
    names = np.array([name.encode() for name in places["station"]])
    file.createDimension("site", len(names))
    file.createDimension("name_length", names.itemsize)
    _coordinates(file, ("site", places["lon"]), ("site", places["lat"]))
    station = file.createVariable("station", "c", ("site", "name_length"))
    station[:] = names.view("S1").reshape(len(names), -1)
    _set(station, long_name="name of the place", _Encoding="utf-8")
    return ("site",), {"coordinates": "lat lon station"}
