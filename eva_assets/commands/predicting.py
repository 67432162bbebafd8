"""`eva predict`."""

import sys
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from eva_assets.api import FarFromGaugesWarning, FittedModel, listed_sites, load
from eva_assets.commands import say
from eva_assets.commands.reading import read_options
from eva_assets.errors import InputError
from eva_assets.gauges.readers import read_stations
from eva_assets.store.files import move_into_place
from eva_assets.writers.delimited import write_csv
from eva_assets.writers.geojson import write_geojson
from eva_assets.writers.netcdf import write_netcdf

FORMATS = {".csv": "csv", ".geojson": "geojson", ".json": "geojson", ".nc": "netcdf"}


@dataclass(frozen=True)
class Question:
    """Monthly quantiles at `levels`, unless `periods` or `amounts` ask for something else."""

    levels: list[float]
    periods: list[float]
    amounts: list[float]

    def answer(self, model: FittedModel, sites: pd.DataFrame) -> pd.DataFrame:
        if sum(map(bool, (self.levels, self.periods, self.amounts))) > 1:
            raise InputError("Give only one of --level, --return-period and --amount.")
        if self.periods:
            return model.return_levels(self.periods, sites)
        if self.amounts:
            return model.return_periods(self.amounts, sites)
        return model.monthly_quantiles(self.levels or None, sites)


def predict(
    study: Path,
    sites: Path | None,
    step: float | None,
    question: Question,
    output: Path | None,
    chosen_format: str | None,
    flags: Mapping[str, Any],
) -> None:
    kind = chosen_format or (FORMATS.get(output.suffix.lower()) if output else "csv")
    if kind is None or (kind == "netcdf" and output is None):
        raise InputError(f"Give --output a name that ends in one of {', '.join(FORMATS)}.")
    if sites and step is not None:
        raise InputError("Give --sites or --grid, not both.")
    model = load(study)
    if sites:
        places = read_stations(sites, read_options(flags))
    else:
        places = listed_sites(model) if step is None else model.grid(step)
    with warnings.catch_warnings(
        record=True, category=FarFromGaugesWarning, action="always"
    ) as met:
        table = question.answer(model, places)
    for warning in met:
        say(f"Warning: {warning.message}")
    if output is None:
        _write_text(table, kind, model.units, sys.stdout)
        return
    with _whole(output) as new:
        if kind == "netcdf":
            write_netcdf(table, model.units, "Extreme daily rainfall", step is not None, new)
        else:
            with new.open("w", encoding="utf-8", newline="") as file:
                _write_text(table, kind, model.units, file)
    say(f"Wrote {len(places):,} places to {output}; amounts are in {model.units}.")


def _write_text(table: pd.DataFrame, kind: str, units: str, file: Any) -> None:
    if kind == "geojson":
        write_geojson(table, units, file)
    else:
        write_csv([table], file)


@contextmanager
def _whole(output: Path) -> Iterator[Path]:
    if not output.parent.is_dir():
        raise InputError(f"The folder {output.parent} does not exist.")
    with tempfile.TemporaryDirectory(dir=output.parent, prefix=".") as folder:
        yield Path(folder) / output.name
        move_into_place(Path(folder) / output.name, output)
