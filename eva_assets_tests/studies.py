"""Small simulated studies, and the command line as a user calls it."""

import io
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from typing import NamedTuple
from unittest import mock

import duckdb
import pandas as pd

from eva_assets import cli
from eva_assets.study.templates import demo
from eva_assets.tail.simulation import Simulation

SMALL = Simulation(seed=7, stations=8, ungauged=1, years=6, side_km=80.0, short_share=0.0)
HOSTILE = [
    "007",
    "NA",
    "a|b, [c]...",
    "</script><b>x",
    "=1+1",
    "x'); DROP TABLE stations; --",
    "Zürich 東京 $x_$",
    "ungauged",
]
SETTINGS = """
title = "Simulated test network"

[data]
observations = "gauges"
stations = "stations.csv"
units = "mm"

[design]
durations_days = [1, 3]

[predict]
resamples = 20

[grid]
range_km = [30, 60]
seasonal_sd = [0.01]
threshold_probability = [0.9, 0.94]
"""
EVA = [sys.executable, "-m", "eva_assets"]


def frames(simulation=SMALL, names=None):
    observations, stations = demo.observations(simulation), demo.stations(simulation)
    observations = observations.astype({"station": str}).round({"precip_mm": 2})
    if names:
        renamed = dict(zip(simulation.places.names, names, strict=True))
        for frame in (observations, stations):
            frame["station"] = frame["station"].map(renamed)
    return observations, stations.round(4)


def write_study(root, observations=None, stations=None, settings=SETTINGS):
    default = frames()
    (root / "gauges").mkdir(parents=True, exist_ok=True)
    (default[0] if observations is None else observations).to_csv(
        root / "gauges" / "rain.csv", index=False
    )
    (default[1] if stations is None else stations).to_csv(root / "stations.csv", index=False)
    (root / "eva.toml").write_text(settings, encoding="utf-8")
    return root


def append_year(root, stations=3):
    """The year 2002 of the same simulated climate, for the first few stations of the study."""
    later = replace(SMALL, years=SMALL.years + 1)
    names = read_csv(root / "stations.csv")["station"].tolist()
    days = frames(later, names)[0]
    days = days[days["station"].isin(names[:stations]) & (days["date"] >= "2002")]
    days.to_csv(root / "gauges" / "rain.csv", mode="a", header=False, index=False)
    return len(days)


def edit_settings(root, old, new):
    text = (root / "eva.toml").read_text(encoding="utf-8")
    assert old in text
    (root / "eva.toml").write_text(text.replace(old, new, 1), encoding="utf-8")


def read_csv(source):
    return pd.read_csv(source, dtype={"station": str}, keep_default_na=False, na_values=[""])


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def table(self):
        return read_csv(io.StringIO(self.out))


def eva(*arguments, fails=False):
    """Run the command line in this process. An uncaught error fails the test."""
    out, err, code = io.StringIO(), io.StringIO(), None
    with (
        mock.patch("sys.argv", ["eva", *map(str, arguments)]),
        redirect_stdout(out),
        redirect_stderr(err),
    ):
        try:
            cli.main()
        except SystemExit as stop:
            code = stop.code
    assert bool(code) == fails, err.getvalue()
    return Outcome(code, out.getvalue(), err.getvalue())


def start_eva(*arguments, **options):
    return subprocess.Popen([*EVA, *map(str, arguments)], text=True, **options)


def query(root, sql):
    with duckdb.connect(root / "output" / "results.duckdb", read_only=True) as connection:
        return connection.execute(sql).df()
