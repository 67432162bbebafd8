"""Whole commands as ratios to a release, by wall time, with the two taking turns in one run.

    git worktree add ../release f9be545
    python benchmarks/times_faster.py ../release

Each figure is the median over the repeats. Memory is the peak, summed over all processes.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from time import monotonic, sleep

import pandas as pd
import psutil
from reference import data_folder
from whole_runs import NATIONAL, resident_bytes, write_simulated

CHECKOUT = Path(__file__).resolve().parents[1]
PAPER = "\n[model]\nrange_km = 50\n"


@dataclass(frozen=True)
class Timing:
    seconds: float
    peak_bytes: int
    # When each line was printed.
    lines: list[tuple[float, str]]

    def between(self, first: str, last: str) -> "Timing":
        start, stop = (next(t for t, line in self.lines if w in line) for w in (first, last))
        return Timing(stop - start, self.peak_bytes, [])


def eva(source: Path, *arguments: object) -> Timing:
    command = [sys.executable, "-m", "eva_assets", *map(str, arguments)]
    began, lines, peaks = monotonic(), [], [0]
    process = psutil.Popen(command, cwd=source, stderr=subprocess.PIPE, text=True)

    def watch() -> None:
        while process.returncode is None:
            peaks.append(resident_bytes(process))
            sleep(0.25)

    threading.Thread(target=watch, daemon=True).start()
    lines += ((monotonic() - began, line) for line in process.stderr)
    if process.wait():
        sys.exit(f"eva {arguments[0]} failed in {source}:\n" + "".join(line for _, line in lines))
    return Timing(monotonic() - began, max(peaks), lines)


def eva2017(source: Path, root: Path) -> Path:
    eva(source, "init", root, "--template", "eva2017", "--from", data_folder() / "eva2017")
    return root


def own(source: Path, root: Path, observations: Path, stations: Path, settings: str = "") -> Path:
    eva(
        source,
        "init",
        root,
        "--observations",
        observations,
        "--stations",
        stations,
        "--units",
        "mm",
    )
    with (root / "eva.toml").open("a") as file:
        file.write(settings)
    return root


def unchanged(source: Path, root: Path) -> Timing:
    eva(source, "run", eva2017(source, root))
    return eva(source, "run", root)


def spain(source: Path, root: Path) -> Timing:
    files = (data_folder() / "spain" / name for name in ("observations.csv.gz", "stations.csv"))
    return eva(source, "run", own(source, root, *files))


def one_more_day(source: Path, root: Path) -> Timing:
    """From the line that announces the reading to the one that announces the fit.

    In one process, since a helper would begin on the files before the first of these lines.
    """
    gauges, data = root / "gauges", data_folder() / "spain"
    gauges.mkdir(parents=True)
    for station, days in pd.read_csv(data / "observations.csv.gz").groupby("station"):
        days.to_csv(gauges / f"{station}.csv", index=False)
    quick = f"{PAPER}[predict]\nresamples = 20\n" + one_duration(source)
    eva(source, "run", own(source, root, gauges, data / "stations.csv", quick))
    last = pd.read_csv(path := sorted(gauges.iterdir())[50]).tail(1)
    later = last.assign(date=pd.to_datetime(last["date"]) + pd.Timedelta(days=1))
    later.to_csv(path, mode="a", header=False, index=False)
    alone = ["--workers", 1] if source == CHECKOUT else []
    return eva(source, "run", root, *alone).between("Reading and checking", "Fitting")


def demo(source: Path, root: Path) -> Timing:
    """What `make run` does, once it has installed."""
    eva(source, "init", root, "--template", "demo")
    return eva(source, "cv", root)


def national(source: Path, root: Path) -> Timing:
    data = root.parent / "simulated"
    if not data.exists():
        write_simulated(NATIONAL, data)
    files = data / "part*", data / "stations.csv"
    return eva(source, "run", own(source, root, *files, PAPER + one_duration(source)))


def one_duration(source: Path) -> str:
    return "[design]\ndurations_days = [1]\n" if source == CHECKOUT else ""


CASES: dict[str, Callable[[Path, Path], Timing]] = {
    "run": lambda source, root: eva(source, "run", eva2017(source, root)),
    "unchanged": unchanged,
    "cv": lambda source, root: eva(source, "cv", eva2017(source, root)),
    "spain": spain,
    "one_more_day": one_more_day,
    "national": national,
    "demo": demo,
}


def compare(case: str, release: Path, folder: Path, repeats: int) -> None:
    found: dict[Path, list[Timing]] = {release: [], CHECKOUT: []}
    for _ in range(repeats):
        for source, timings in found.items():
            root = folder / f"{case}-{'checkout' if source == CHECKOUT else 'release'}"
            shutil.rmtree(root, ignore_errors=True)
            timings.append(CASES[case](source, root))
    ratios = [old.seconds / new.seconds for old, new in zip(*found.values(), strict=True)]
    old, new = (
        f"{median(t.seconds for t in own):.1f} s, {max(t.peak_bytes for t in own) / 1e6:,.0f} MB"
        for own in found.values()
    )
    spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
    print(f"{case}: {median(ratios):.2f} times faster ({spread}); {new} against {old}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("release", type=Path, help="a folder with the release's source")
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--repeats", type=int, default=1)
    parser.add_argument("--keep", type=Path, help="make the studies here, and leave them")
    arguments = parser.parse_args()
    release = arguments.release.resolve()
    if not (release / "eva_assets").is_dir():
        parser.error(f"{release} holds no eva_assets")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    for source in (release, CHECKOUT):
        subprocess.run(
            [sys.executable, "-m", "compileall", "-q", source / "eva_assets"], check=True
        )
    with tempfile.TemporaryDirectory() as folder:
        for case in arguments.cases:
            compare(case, release, (arguments.keep or Path(folder)).resolve(), arguments.repeats)


if __name__ == "__main__":
    main()
