"""The `eva` command line. Each command imports what it needs, so that the others start quickly."""

import atexit
import gc
import io
import os
import sqlite3
import sys
from typing import Annotated

import typer
from typer import Option

from eva_assets import __version__
from eva_assets.cli import computing, exporting, predicting, reading, starting
from eva_assets.commands import say
from eva_assets.errors import EvaError

app = typer.Typer(
    help="Extreme daily rainfall at gauged and ungauged places.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

for _command in (
    starting.init,
    computing.run,
    computing.cv,
    computing.ui,
    exporting.export,
    *predicting.COMMANDS,
    reading.convert,
    reading.score,
):
    app.command()(_command)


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
    gc.set_threshold(300_000)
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
