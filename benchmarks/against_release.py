"""The same studies through a release's source and through this checkout: results and CPU time.

    git worktree add ../release f9be545
    python benchmarks/against_release.py ../release

Every table and column that the release publishes must agree to 1e-9, but for the scores of a grid's
cells, which must agree to 0.5% and may change the order of near ties. Added ones are ignored, as
are the columns that tell when and from what a result was made.
"""

import argparse
import os
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import duckdb
import pandas as pd

CHECKOUT = Path(__file__).resolve().parents[1]
COMMANDS = {"demo": "cv", "eva2017": "run", "colorado": "run"}
TOLERANCE = 1e-9
# The tables that hold scores of a grid, and the columns in them that follow the order of near ties.
SCORED = {
    "cv_scores": [],
    "cv_ranking": ["rank", "standard_error", "tied_with_best"],
    "selected_model": ["ranking"],
    "skill": [],
}
SCORE_TOLERANCE = 0.005
# The release knew one rule and one duration.
AS_THE_RELEASE = '\n[cv]\nrule = "lowest"\n[design]\ndurations_days = [1]\n'
NOT_RESULTS = {
    "schema_version": ["version"],
    "provenance": ["published_at", "version", "fingerprint", "settings"],
}


def eva(source: Path, *arguments: object) -> float:
    """Returns the CPU seconds of the command and its workers."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(
        [sys.executable, "-m", "eva_assets", *map(str, arguments)],
        cwd=source,
        env=os.environ | {"PYTHONPATH": str(source)},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        sys.exit(f"eva {arguments[0]} failed in {source}:\n{done.stderr}")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def create(release: Path, case: str, root: Path) -> None:
    """As a user of the release would have."""
    if case == "demo":
        eva(release, "init", root, "--template", case)
        return
    if "EVA_REFERENCE_DATA" not in os.environ:
        sys.exit("Set EVA_REFERENCE_DATA to the folder of real gauge data.")
    data = Path(os.environ["EVA_REFERENCE_DATA"]).resolve() / case
    if case == "eva2017":
        eva(release, "init", root, "--template", case, "--from", data)
        return
    files = "--observations", data / "observations.csv.gz", "--stations", data / "stations.csv"
    eva(release, "init", root, *files, "--units", "mm")
    with (root / "eva.toml").open("a") as settings:
        settings.write("\n[model]\nrange_km = 50\n")


def tables(root: Path) -> dict[str, pd.DataFrame]:
    with duckdb.connect(root / "output" / "results.duckdb", read_only=True) as results:
        names = [name for (name,) in results.sql("SHOW TABLES").fetchall()]
        return {name: results.sql(f"FROM {name}").df() for name in names}


def in_order(frame: pd.DataFrame) -> pd.DataFrame:
    """By the columns that are exact, and otherwise as written."""
    exact = [name for name, column in frame.items() if column.dtype not in (float, object)]
    return frame.sort_values(exact, kind="stable", ignore_index=True)


def difference(name: str, old: pd.DataFrame, new: pd.DataFrame | None, grid: bool) -> str | None:
    if new is None:
        return "the table is gone"
    columns = old.columns.drop(NOT_RESULTS.get(name, []))
    if gone := list(columns.difference(new.columns)):
        return f"the columns {gone} are gone"
    if name == "warnings" and (codes := set(old["code"]) ^ set(new["code"])):
        return f"only one has {sorted(codes)}"
    relative, absolute = TOLERANCE, 1e-12
    if grid and name in SCORED:
        columns, relative, absolute = columns.drop(SCORED[name]), SCORE_TOLERANCE, 1e-4
    try:
        pd.testing.assert_frame_equal(
            in_order(old[columns]), in_order(new[columns]), rtol=relative, atol=absolute
        )
    except AssertionError as error:
        return " ".join(str(error).split())[:300]
    return None


def compare(release: Path, case: str, folder: Path) -> bool:
    old, new = folder / f"{case}-release", folder / f"{case}-checkout"
    create(release, case, old)
    shutil.copytree(old, new)
    with (new / "eva.toml").open("a") as settings:
        settings.write(AS_THE_RELEASE + '[model]\nkind = "paper"\n' * (case == "eva2017"))
    before, after = eva(release, COMMANDS[case], old), eva(CHECKOUT, COMMANDS[case], new)
    expected, found = tables(old), tables(new)
    grid = COMMANDS[case] == "cv"
    differences = {
        name: difference(name, expected[name], found.get(name), grid) for name in expected
    }
    wrong = {name: text for name, text in differences.items() if text}
    print(
        f"eva {COMMANDS[case]}, {case}: {len(expected) - len(wrong)} of {len(expected)} tables "
        f"agree; CPU time {after:.1f} s against {before:.1f} s, a ratio of {after / before:.2f}",
        *(f"  {name}: {text}" for name, text in wrong.items()),
        sep="\n",
        flush=True,
    )
    return not wrong


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("release", type=Path, help="a folder with the release's source")
    parser.add_argument("--cases", nargs="+", choices=COMMANDS, default=list(COMMANDS))
    parser.add_argument("--keep", type=Path, help="make the studies here, and leave them")
    arguments = parser.parse_args()
    release = arguments.release.resolve()
    if not (release / "eva_assets").is_dir():
        parser.error(f"{release} holds no eva_assets")
    with tempfile.TemporaryDirectory() as folder:
        place = (arguments.keep or Path(folder)).resolve()
        agreed = [compare(release, case, place) for case in arguments.cases]
    sys.exit(not all(agreed))


if __name__ == "__main__":
    main()
