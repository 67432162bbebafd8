"""Putting a second core to use while this process imports Dagster. Nothing heavy is imported."""

import sys
import tomllib
from pathlib import Path

from eva_assets.study.folder import Folder
from eva_assets.workers import Crew, available_cores


def start(crew: Crew, folder: Folder, workers: int | None, read: bool) -> None:
    """A helper starts, and begins on the gauge files if `read`."""
    if "dagster" not in sys.modules and (workers or _workers(folder)) != 1:
        crew.send(_prepare, (folder.root, read))


def _workers(folder: Folder) -> object:
    try:
        settings = tomllib.loads(folder.settings.read_text(encoding="utf-8-sig"))
        return settings.get("compute", {}).get("workers", available_cores())
    except (OSError, ValueError, AttributeError):
        return 1


def _prepare(task: tuple[Path, bool]) -> None:
    from eva_assets.study.ahead import work_ahead
    from eva_assets.study.loading import Study

    root, read = task
    if read:
        work_ahead(Study.load(root))
