"""The `eva` command line. Each command imports what it needs, so that the others start quickly."""

import atexit
import gc
import io
import os
import sqlite3
import sys
from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

from eva_assets import __version__
from eva_assets.commands import say
from eva_assets.errors import EvaError

app = typer.Typer(
    help="Extreme daily rainfall at gauged and ungauged places.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Study = Annotated[Path, Argument(help="The study's folder.")]
Files = Annotated[list[str], Argument(help="Gauge files, folders or globs.")]
Workers = Annotated[int | None, Option(min=1, help="Worker processes; by default, all cores.")]
Level = Annotated[float | None, Option(help="Which level, if several are published.")]
InputUnits = Annotated[
    Literal["mm", "in", "0.1mm"] | None, Option(help="Of files that state none.")
]
DateOrder = Annotated[Literal["dmy", "mdy", "ymd"] | None, Option(help="How to read 01/02/2003.")]
Column = Annotated[list[str] | None, Option(help="ROLE=HEADER, such as amount=RR. Repeatable.")]
Missing = Annotated[list[str] | None, Option(help="A code for a missing amount. Repeatable.")]
Encoding = Annotated[str | None, Option(help="Of text files that are not Unicode.")]
Decimal = Annotated[Literal[".", ","] | None, Option(help="The decimal mark.")]


def _print_version(asked: bool) -> None:
    if asked:
        print(f"eva-assets {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Takes the options that come before a command."""


@app.command()
def init(
    folder: Annotated[Path, Argument(help="The folder to create.")],
    template: Annotated[
        Literal["demo", "eva2017"] | None, Option(help="Simulated gauges, or the paper's data.")
    ] = None,
    source: Annotated[
        Path | None, Option("--from", help="Copy the EVA2017 files from here; do not download.")
    ] = None,
    observations: Annotated[
        list[str] | None, Option(help="A file, folder or glob. Repeatable.")
    ] = None,
    stations: Annotated[str | None, Option(help="A file with station, lon, lat.")] = None,
    units: Annotated[
        Literal["mm", "in"] | None, Option(help="Of the results, and of files that state none.")
    ] = None,
) -> None:
    """Start a study, from a template or from your own files."""
    from eva_assets.commands import starting

    starting.init(folder, template, source, observations or [], stations, units)


@app.command()
def run(
    study: Study,
    force: Annotated[bool, Option("--force", help="Refit even if nothing has changed.")] = False,
    workers: Workers = None,
) -> None:
    """Fit one model, and publish the results and the report."""
    from eva_assets.commands import computing

    computing.compute(study, False, force, workers)


@app.command()
def cv(
    study: Study,
    workers: Workers = None,
    scheduler: Annotated[str | None, Option(help="The address of a Dask scheduler.")] = None,
) -> None:
    """Score the grid, select the best model, then do as run. Resumes where it stopped."""
    from eva_assets.commands import computing

    computing.compute(study, True, False, workers, scheduler)


@app.command()
def ui(study: Study, port: Annotated[int, Option(min=1, max=65535)] = 3000) -> None:
    """Start Dagster's UI and daemon on loopback, with the schedules running."""
    from eva_assets.commands import computing

    computing.ui(study, port)


@app.command()
def export(
    study: Study,
    table: Annotated[str, Argument(help="Such as monthly_quantiles, return_levels or submission.")],
    level: Level = None,
) -> None:
    """Print a result table as CSV."""
    from eva_assets.commands import exporting

    exporting.export(study, table, level)


@app.command()
def predict(
    study: Study,
    sites: Annotated[Path | None, Option(help="A file with station, lon, lat, covariates.")] = None,
    grid: Annotated[float | None, Option(help="A regular grid with this step in degrees.")] = None,
    level: Annotated[
        list[float] | None, Option(help="Of the monthly quantiles. Repeatable.")
    ] = None,
    return_period: Annotated[
        list[float] | None, Option(help="Give return levels for so many years. Repeatable.")
    ] = None,
    amount: Annotated[list[float] | None, Option(help="Say how rare this is. Repeatable.")] = None,
    output: Annotated[Path | None, Option(help="Write to a .csv, .geojson or .nc file.")] = None,
    chosen_format: Annotated[
        Literal["csv", "geojson", "netcdf"] | None, Option("--format", help="Whatever the name.")
    ] = None,
    column: Column = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
) -> None:
    """Print quantiles, return levels or return periods at any place, without refitting."""
    from eva_assets.commands import predicting

    question = predicting.Question(level or [], return_period or [], amount or [])
    flags = {"columns": column, "encoding": encoding, "decimal": decimal}
    predicting.predict(study, sites, grid, question, output, chosen_format, flags)


@app.command()
def convert(
    files: Files,
    units: InputUnits = None,
    date_order: DateOrder = None,
    column: Column = None,
    missing: Missing = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
) -> None:
    """Print the usable days of gauge files as CSV: station, date, precip_mm."""
    from eva_assets.commands import reading

    flags = {"input_units": units, "date_order": date_order, "columns": column, "missing": missing}
    reading.convert(files, flags | {"encoding": encoding, "decimal": decimal})


@app.command()
def score(
    study: Study,
    files: Files,
    level: Level = None,
    units: InputUnits = None,
    date_order: DateOrder = None,
    column: Column = None,
    missing: Missing = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
) -> None:
    """Score the published quantiles on later observations, against the challenge's benchmark."""
    from eva_assets.commands import reading

    flags = {"input_units": units, "date_order": date_order, "columns": column, "missing": missing}
    reading.score(study, files, level, flags | {"encoding": encoding, "decimal": decimal})


def _remedy(error: BaseException) -> str | None:
    """What to tell the user, if the error or one behind it is not a fault of the program."""
    cause: BaseException | None = error
    seen = []  # Dagster re-raises an error from its own wrapper, which makes the chain a loop.
    while cause is not None and cause not in seen:
        seen.append(cause)
        if isinstance(cause, EvaError):
            return f"Error: {cause}"
        if isinstance(cause, KeyboardInterrupt) or "Interrupted" in type(cause).__name__:
            return "Interrupted. Finished work is kept: run the command again to go on."
        if isinstance(cause, OSError | sqlite3.OperationalError):
            return (
                f"Error: a file could not be read or written ({cause}). Check the free disk space "
                "and the permissions, and run again. Published results are whole."
            )
        cause = cause.__cause__ or cause.__context__
    return None


def main() -> None:
    os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
    # The libraries make a million lasting objects, and searching them for garbage costs seconds.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        app(prog_name="eva")
    except SystemExit:
        raise
    except BaseException as error:
        if (remedy := _remedy(error)) is None:
            raise
        say(remedy)
        sys.exit(130 if remedy.startswith("Interrupted") else 1)
