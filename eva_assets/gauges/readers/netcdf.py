"""NetCDF station series, in the CF conventions' rectangular and ragged forms."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from eva_assets.errors import InputError
from eva_assets.gauges.readers import limits
from eva_assets.gauges.readers.batch import BATCH_ROWS
from eva_assets.gauges.readers.options import ReadOptions, setting
from eva_assets.gauges.readers.sources import Source, damaged
from eva_assets.gauges.readers.stations import station_ids
from eva_assets.gauges.readers.table import Chunks, Table, table_of_chunks
from eva_assets.gauges.readers.units import mm_per_unit
from eva_assets.gauges.readers.vocabulary import meanings

if TYPE_CHECKING:
    from xarray import DataArray, Dataset

_RAIN = re.compile(r"(lwe_)?(thickness_of_)?(precipitation|rainfall)_(amount|flux|rate)")
_STANDARD_NAMES = {"lon": "longitude", "lat": "latitude", "elevation": "surface_altitude"}
_SECONDS_PER_DAY = 86400.0
# What a variable holds where nothing was written and no fill value is declared.
_DEFAULT_FILL = 9.9e36


@contextmanager
def netcdf_tables(source: Source, options: ReadOptions) -> Iterator[list[Table]]:
    """The table of days and, if the file has coordinates, the table of stations."""
    with source.on_disk() as path, _open(source, path) as dataset:
        limits.check_unpacked_size(source.name, dataset.nbytes // 8, source.packed_bytes)
        series = _Series(source, dataset, _rain(source.name, dataset, options.columns.amount))
        yield series.tables(options.columns.station)


def _open(source: Source, path: Path) -> "Dataset":
    try:
        import cftime  # noqa: F401
        import h5netcdf  # type: ignore[import-untyped]  # noqa: F401
        import xarray
    except ImportError:
        raise InputError(
            f"{source.name}: reading NetCDF needs the extra netcdf. "
            "Install it from the checkout of eva-assets with: pip install '.[netcdf]'"
        ) from None
    if source.start().startswith(b"CDF\x05"):
        raise InputError(f"{source.name}: CDF-5 cannot be read. Save the file as NetCDF-4.")
    engine = "scipy" if source.start().startswith(b"CDF") else "h5netcdf"
    try:
        return xarray.open_dataset(
            path, engine=engine, decode_times=False, decode_timedelta=False, cache=False
        )
    except (OSError, ValueError, TypeError, LookupError) as error:
        raise damaged(source.name, str(error).splitlines()[0]) from None


def _rain(name: str, dataset: "Dataset", stated: str | None) -> "DataArray":
    if stated in dataset.data_vars:
        return dataset[stated]
    variables = {str(key): variable for key, variable in dataset.data_vars.items()}
    found = [k for k, v in variables.items() if _RAIN.fullmatch(v.attrs.get("standard_name", ""))]
    found = found or [key for key in variables if meanings(key).get("amount", 2) < 2]
    if len(found) != 1:
        raise InputError(
            f"{name}: cannot tell which variable is the precipitation, among "
            f"{', '.join(found or variables)}. Name it with {setting('columns.amount', 'NAME')}."
        )
    return variables[found[0]]


@dataclass(frozen=True)
class _Series:
    source: Source
    dataset: "Dataset"
    rain: "DataArray"

    def tables(self, stated_ids: str | None) -> list[Table]:
        time = self._time()
        dimension, owners = self._station_dimension(time)
        limits.check_station_count(self.source.name, self.dataset.sizes.get(dimension, 1))
        ids, dates = self._ids(dimension, stated_ids), self._dates(time)

        def chunks() -> Chunks:
            try:
                yield from self._chunks(time.dims[0], ids, dates, owners)
            except OSError as error:
                raise damaged(self.source.name, error) from None

        names = ("station", "date", "amount")
        days = table_of_chunks(self.source.name, self.source.stem, names, chunks, "time step")
        return [replace(days, mm_per_unit=self._mm_per_unit()), *self._places(dimension, ids)]

    def _chunks(
        self, axis: Any, ids: pd.Categorical, dates: np.ndarray, owners: np.ndarray | None
    ) -> Chunks:
        width = len(ids) if owners is None else 1
        step = max(1, BATCH_ROWS // max(1, width))
        for start in range(0, len(dates), step):
            part = self.rain.isel({axis: slice(start, start + step)}).load()
            values = part.transpose(axis, ...).to_numpy().ravel()
            steps = np.arange(start, start + part.sizes[axis]).repeat(width)
            stations = (
                np.tile(np.arange(width), part.sizes[axis]) if owners is None else owners[steps]
            )
            amounts = np.where(values > _DEFAULT_FILL, np.nan, values)
            yield pd.DataFrame({0: ids[stations], 1: dates[steps], 2: amounts}, index=steps + 1)

    def _time(self) -> "DataArray":
        for key, variable in self.dataset.variables.items():
            along = variable.ndim == 1 and variable.dims[0] in self.rain.dims
            if along and " since " in str(variable.attrs.get("units")):
                return self.dataset[key]
        raise self._error("has no time axis with units such as 'days since 2000-01-01'. Add one.")

    def _station_dimension(self, time: "DataArray") -> tuple[Any, np.ndarray | None]:
        """The dimension of the stations and, in a ragged file, the station of each value."""
        for variable in self.dataset.variables.values():
            if variable.attrs.get("sample_dimension") in self.rain.dims:
                return variable.dims[0], np.arange(variable.size).repeat(
                    variable.values.astype(int)
                )
            if "instance_dimension" in variable.attrs and variable.dims == self.rain.dims:
                return variable.attrs["instance_dimension"], variable.values.astype(int)
        others = [dimension for dimension in self.rain.dims if dimension not in time.dims]
        long = [dimension for dimension in others if self.rain.sizes[dimension] > 1]
        if len(long) > 1:
            raise self._error(
                f"is a grid over {' and '.join(map(str, long))}, not a set of station series. "
                "Give a variable over stations and time."
            )
        return next(iter(long or others), None), None

    def _per_station(self, dimension: Any) -> dict[str, Any]:
        variables = self.dataset.variables.items()
        single = self.dataset.sizes.get(dimension, 1) == 1
        return {
            str(k): v for k, v in variables if v.dims == (dimension,) or (single and v.size == 1)
        }

    def _ids(self, dimension: Any, stated: str | None) -> pd.Categorical:
        variables = self._per_station(dimension)
        keys = [key for key in variables if key == stated]
        keys += [k for k, v in variables.items() if v.attrs.get("cf_role") == "timeseries_id"]
        for role in ("station", "name"):
            keys += [key for key in variables if role in meanings(key)]
        keys += [key for key in variables if key == dimension and not meanings(key)]
        count = self.dataset.sizes.get(dimension, 1)
        unnamed = np.arange(1, count + 1) if count > 1 else [self.source.stem]
        return station_ids(pd.Series(variables[keys[0]].values.ravel() if keys else unnamed))

    def _dates(self, time: "DataArray") -> np.ndarray:
        import cftime

        calendar, units = time.attrs.get("calendar", "standard"), time.attrs["units"]
        if calendar == "360_day":
            raise self._error("has a 360-day calendar, whose days are no real dates. Convert it.")
        offsets, codes = np.unique(time.to_numpy(), return_inverse=True)
        try:
            stamps = [stamp.isoformat() for stamp in cftime.num2date(offsets, units, calendar)]
        except (ValueError, OverflowError, AttributeError) as error:
            raise self._error(
                f"has times in {units!r} that cannot be read ({error}). "
                "Give daily data, not monthly, in units such as 'days since 2000-01-01'."
            ) from None
        return np.array(stamps, dtype=object)[codes]

    def _mm_per_unit(self) -> float | None:
        units = re.sub(r"\*\*|\^", "", str(self.rain.attrs.get("units", ""))).strip()
        depth, rates = re.subn(r"( ?/ ?s|[ .]s-1)$", "", units)
        metres = re.fullmatch(r"m( ?/ ?day| d(ay)?-1)?", depth)
        size = 1000.0 if metres else mm_per_unit(depth.replace(".m", " m"))
        if units and size is None:
            raise self._error(
                f"is in {units!r}, which is no unit of daily rainfall. Convert to mm."
            )
        return size and size * (_SECONDS_PER_DAY if rates else 1)

    def _places(self, dimension: Any, ids: pd.Categorical) -> list[Table]:
        columns: dict[str, Any] = {"station": ids}
        for key, variable in self._per_station(dimension).items():
            for role, standard in _STANDARD_NAMES.items():
                if variable.attrs.get("standard_name") == standard or meanings(key).get(role) == 0:
                    columns.setdefault(role, variable.values.ravel())
        if not {"lon", "lat"} <= set(columns):
            return []
        places = pd.DataFrame(columns, index=range(1, len(ids) + 1)).dropna(subset=["lon", "lat"])
        table = table_of_chunks(self.source.name, "", [*columns], lambda: iter([places]), "station")
        return [table] if len(places) else []

    def _error(self, message: str) -> InputError:
        return InputError(f"{self.source.name}: the variable {self.rain.name} {message}")
