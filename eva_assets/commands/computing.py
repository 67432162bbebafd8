"""`eva run`, `eva cv` and `eva ui`: the commands that go through Dagster."""

import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from time import monotonic

import pandas as pd
from rich import progress
from rich.console import Console

from eva_assets.commands import say
from eva_assets.defs import serving
from eva_assets.defs.history import open_instance
from eva_assets.defs.open_study import Progress
from eva_assets.defs.refreshing import refresh
from eva_assets.store import schema
from eva_assets.store.results import Results, open_results
from eva_assets.study import Study

# Where there is no terminal to redraw, a line of progress is printed this often.
LINE_SECONDS = 10.0


def compute(
    path: Path,
    cross_validate: bool,
    force: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
) -> None:
    given = {name: v for name, v in {"workers": workers, "scheduler": scheduler}.items() if v}

    def load() -> Study:
        saved = Study.load(path)
        changed = {"compute": saved.settings.compute.model_copy(update=given)}
        return Study(saved.folder, saved.settings.model_copy(update=changed))

    study = load()
    with open_instance(study.folder) as instance, _progress_bar() as report:
        published = refresh(load, instance, say, report, cross_validate, force)
    if published:
        with open_results(study.folder.results) as results:
            _summarise(results)
    else:
        say("Nothing has changed since the last publication.")
    say(f"Results: {study.folder.results}\nReport:  {study.folder.report}")


def ui(path: Path, port: int) -> None:
    study = Study.load(path)
    serving.prepare(study, port)
    say(f"Starting the UI at http://{serving.LOOPBACK}:{port}. Stop it with Ctrl-C.")
    serving.serve(study, port)


@contextmanager
def _progress_bar() -> Iterator[Progress]:
    console = Console(stderr=True)
    columns = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn()
    bar = progress.Progress("{task.description}", *columns, "left", console=console)
    printed = monotonic()

    def report(description: str, done: int, total: int) -> None:
        nonlocal printed
        if not bar.tasks:
            bar.add_task(description, total=total)
            if console.is_terminal:
                bar.start()
        task = bar.tasks[0]
        bar.update(task.id, completed=done)
        if console.is_terminal and done == total:
            bar.stop()
        elif not console.is_terminal and (monotonic() - printed > LINE_SECONDS or done == total):
            left = f", about {task.time_remaining:.0f} s left" if task.time_remaining else ""
            say(f"{description}: {done:,} of {total:,} cells{left}")
            printed = monotonic()

    try:
        yield report
    finally:
        if bar.live.is_started:
            bar.stop()


def _summarise(results: Results) -> None:
    fit, model = (
        results.read(schema.FIT_SUMMARY).iloc[0],
        results.read(schema.SELECTED_MODEL).iloc[0],
    )
    posterior = results.read(schema.POSTERIOR_SUMMARY).set_index("term").loc["tail_index"]
    honest = ""
    if pd.notna(fit["tail_index_lower"]):
        honest = (
            f"; {fit['tail_index_lower']:.2f} to {fit['tail_index_upper']:.2f} with shared storms"
        )
    left_out = results.read(schema.LEFT_OUT)["rows"].sum()
    say(
        f"Published {len(results.read(schema.STATIONS))} station(s) × 12 months from "
        f"{fit['observations']:,} observations ({left_out:,} rows left out: see the report)\n"
        f"Model: {model['model']}, from {model['chosen_by']}\n"
        f"Tail index: {posterior['mean']:.2f} "
        f"({posterior['q025']:.2f}, {posterior['q975']:.2f}){honest}"
    )
    for message in results.read(schema.WARNINGS)["message"]:
        say(textwrap.fill(f"Warning: {message}", 100, subsequent_indent="  "))
