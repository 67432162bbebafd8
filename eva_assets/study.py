"""A study: a folder with an eva.toml."""

import difflib
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from eva_assets.errors import InputError
from eva_assets.gauges.readers import find_files, read_observations
from eva_assets.settings import Settings

SETTINGS_FILE = "eva.toml"
OUTPUT = "output"
PRIVATE = ".eva"

Checked = TypeVar("Checked", bound=BaseModel)


@dataclass(frozen=True)
class Folder:
    """Where a study keeps what. Nothing stored in it depends on where it is."""

    root: Path

    @property
    def settings(self) -> Path:
        return self.root / SETTINGS_FILE

    @property
    def results(self) -> Path:
        return self.root / OUTPUT / "results.duckdb"

    @property
    def report(self) -> Path:
        return self.root / OUTPUT / "report.html"

    @property
    def private(self) -> Path:
        return self.root / PRIVATE

    @property
    def refresh_lock(self) -> Path:
        return self.private / "refresh.lock"

    @classmethod
    def at(cls, path: Path | str) -> "Folder":
        """`path` is the folder, or its eva.toml."""
        root = Path(path).expanduser().resolve()
        folder = cls(root.parent if root.name == SETTINGS_FILE else root)
        if not folder.settings.is_file():
            raise InputError(
                f"{folder.root} is no study: it has no {SETTINGS_FILE}. Start one with `eva init`."
            )
        return folder


@dataclass(frozen=True)
class Study:
    folder: Folder
    settings: Settings

    @classmethod
    def load(cls, path: Path | str) -> "Study":
        folder = Folder.at(path)
        try:
            table = tomllib.loads(folder.settings.read_text(encoding="utf-8-sig"))
        except UnicodeDecodeError as error:
            raise InputError(f"{folder.settings} is not UTF-8 text. Save it as UTF-8.") from error
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"{folder.settings} is not valid TOML: {error}.") from error
        return cls(folder, validate(Settings, table, str(folder.settings)))

    @property
    def stations_file(self) -> Path | None:
        name = self.settings.data.stations
        if name is None:
            return None
        path = self.folder.root / Path(name).expanduser()
        if not path.is_file():
            raise InputError(f"The stations file {path} does not exist. Correct [data] stations.")
        return path

    def observation_files(self) -> list[Path]:
        """What the patterns match, less the study's own files."""
        folder = self.folder
        own = [folder.settings, folder.results.parent, folder.private]
        matched, listing = (
            find_files(self.settings.data.observations, folder.root),
            self.stations_file,
        )
        named = {folder.root / pattern for pattern in self.settings.data.observations}
        met = listing and listing not in named and listing.resolve() in map(Path.resolve, matched)
        if listing and met and not self._holds_days(listing):
            own.append(listing)
        files = [
            path
            for path in matched
            if not any(path.resolve().is_relative_to(item.resolve()) for item in own)
        ]
        if not files:
            raise InputError("[data] observations matches no gauge file. Correct it in eva.toml.")
        return files

    def _holds_days(self, path: Path) -> bool:
        """A table of observations can carry the coordinates too, and serve as the stations file."""
        try:
            return any(
                len(batch.days) for batch in read_observations([path], self.settings.data.reading)
            )
        except InputError:
            return False


def validate(kind: type[Checked], table: Mapping[str, Any], source: str) -> Checked:
    try:
        return kind.model_validate(table)
    except ValidationError as error:
        problems = [problem for problem in error.errors() if not _follows_from_another(problem)]
        lines = "".join(f"\n  {_explain(kind, problem)}" for problem in problems)
        raise InputError(f"{source} has a bad setting:{lines}") from None


def _follows_from_another(problem: ErrorDetails) -> bool:
    """A list whose only entry is bad is also reported as too short."""
    return problem["type"] == "too_short" and problem["ctx"]["min_length"] <= len(problem["input"])


def _explain(kind: type[BaseModel], problem: ErrorDetails) -> str:
    names = [part for part in problem["loc"] if isinstance(part, str)]
    where = f"[{'.'.join(names[:-1])}] {names[-1]}" if len(names) > 1 else "".join(names)
    if problem["type"] == "missing":
        return f"{where} is required."
    if problem["type"] == "extra_forbidden":
        return f"{where} is not a known key. {_suggestion(kind, names)}"
    given = "" if isinstance(problem["input"], dict) else f" = {problem['input']!r}"
    return f"{where}{given}: {problem['msg'].removeprefix('Value error, ')}."


def _sections(
    kind: type[BaseModel], path: tuple[str, ...] = ()
) -> dict[tuple[str, ...], list[str]]:
    """The keys that each table takes."""
    sections = {path: [field.alias or name for name, field in kind.model_fields.items()]}
    for name, field in kind.model_fields.items():
        for inner in (field.annotation, *get_args(field.annotation)):
            if isinstance(inner, type) and issubclass(inner, BaseModel):
                sections |= _sections(inner, (*path, name))
    return sections


def _suggestion(kind: type[BaseModel], names: list[str]) -> str:
    sections = _sections(kind)
    known = sections[tuple(names[:-1])]
    if nearest := difflib.get_close_matches(names[-1], known, 1):
        return f"Did you mean {nearest[0]}?"
    for path, keys in sections.items():
        if path and names[-1] in keys:
            return f"It belongs under [{'.'.join(path)}]."
    return f"The keys here are {', '.join(known)}."
