"""The flags of `eva run`, `eva cv` and `eva ui`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from eva_assets.cli.arguments import Study

Workers = Annotated[int | None, Option(min=1, help="Processes to work in; by default, one a core.")]
Scheduler = Annotated[str | None, Option(help="The address of a Dask scheduler.")]


def run(
    study: Study,
    force: Annotated[bool, Option("--force", help="Refit even if nothing has changed.")] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Fit one model, and publish the results and the report."""
    from eva_assets.commands import computing

    computing.compute(study, False, force, workers, scheduler)


def cv(
    study: Study,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Score the grid, select the best model, then do as run. Resumes where it stopped."""
    from eva_assets.commands import computing

    computing.compute(study, True, False, workers, scheduler)


def ui(
    study: Annotated[list[Path], Argument(help="The folder of one study, or of several.")],
    port: Annotated[int, Option(min=1, max=65535)] = 3000,
) -> None:
    """Start Dagster's UI and daemon on loopback, with the schedules running."""
    from eva_assets.commands import computing

    computing.ui(study, port)
