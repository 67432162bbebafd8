"""Files that only save time. Any of them may be missing or damaged, and is then made again.

A file is a run of entries, each with some plain data and some data frames, and then a checksum.
Nothing in it is a pickle, so a study from a stranger runs no code.
"""

import json
import uuid
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
import pandas as pd
from filelock import FileLock

from eva_assets.store.files import discard

_WORD = 8


class Entry(NamedTuple):
    facts: Any
    frames: Mapping[str, pd.DataFrame]


@dataclass(frozen=True)
class Cache:
    """Use it only within `turn`."""

    folder: Path

    def turn(self) -> FileLock:
        self.folder.parent.mkdir(parents=True, exist_ok=True)
        return FileLock(self.folder.with_suffix(".lock"))

    def has(self, key: str) -> bool:
        with suppress(OSError), (self.folder / key).open("rb") as file:
            size = file.seek(0, 2) - _WORD
            file.seek(0)
            return size >= 0 and _checksum(file, size) == file.read()
        return False

    def read(self, key: str) -> Iterator[Entry]:
        """Of a key that it `has`."""
        with (self.folder / key).open("rb") as file:
            while header := _read_json(file):
                frames = {name: _read_frame(file, columns) for name, columns in header[1].items()}
                yield Entry(header[0], frames)

    def write(self, key: str, entries: Iterable[Entry]) -> None:
        """Nothing is kept if `entries` raises an error."""
        self.folder.mkdir(parents=True, exist_ok=True)
        new = self.folder / f"{uuid.uuid4().hex}.part"
        try:
            with new.open("w+b") as file:
                for entry in entries:
                    _write_entry(file, entry)
                _write_json(file, None)
                size = file.tell()
                file.seek(0)
                checksum = _checksum(file, size)
                file.seek(size)
                file.write(checksum)
            new.replace(self.folder / key)
        finally:
            discard(new)

    def keep_only(self, keys: Iterable[str]) -> None:
        wanted = set(keys)
        for path in self.folder.glob("*"):
            if path.name not in wanted:
                discard(path)


def clear_all(parent: Path) -> None:
    """Empties the caches in this folder."""
    for cache in (Cache(path) for path in parent.glob("*") if path.is_dir()):
        with cache.turn():
            cache.keep_only([])


def _checksum(file: IO[bytes], size: int) -> bytes:
    crc = 0
    for first in range(0, size, 2**20):
        crc = zlib.crc32(file.read(min(size - first, 2**20)), crc)
    return (crc + 1).to_bytes(_WORD)


def _write_json(file: IO[bytes], value: object) -> None:
    text = json.dumps(value, default=np.generic.item).encode()
    file.write(len(text).to_bytes(_WORD) + text)


def _read_json(file: IO[bytes]) -> Any:
    return json.loads(file.read(int.from_bytes(file.read(_WORD))))


def _write_entry(file: IO[bytes], entry: Entry) -> None:
    columns = {
        name: [(str(label), str(column.dtype), *_packed(column)) for label, column in frame.items()]
        for name, frame in entry.frames.items()
    }
    layout = {
        name: [(label, kind, _form(first), _form(second)) for label, kind, first, second in own]
        for name, own in columns.items()
    }
    _write_json(file, (entry.facts, layout))
    for own in columns.values():
        for part in (part for column in own for part in column[2:]):
            file.write(part.tobytes() if part.dtype != object else b"")


def _packed(column: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """Integers as their steps and their start; all else as codes and the distinct values."""
    if column.dtype.kind == "i":
        values = column.to_numpy()
        return _narrowed(np.diff(values, prepend=values[:1])), values[:1]
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    return _narrowed(codes), np.asarray(distinct)


def _narrowed(integers: np.ndarray) -> np.ndarray:
    return integers.astype(np.min_scalar_type(-1 - int(np.abs(integers).max(initial=0))))


def _form(array: np.ndarray) -> tuple[str, object]:
    """Text goes into the header itself."""
    if array.dtype == object:
        return "O", [None if pd.isna(value) else value for value in array]
    return array.dtype.str, array.nbytes


def _read_frame(file: IO[bytes], columns: list[Any]) -> pd.DataFrame:
    found: dict[str, Any] = {}
    for label, kind, *forms in columns:
        codes, values = (
            np.array(size, object) if form == "O" else np.frombuffer(file.read(size), form)
            for form, size in forms
        )
        if kind.startswith("int"):
            found[label] = np.cumsum(codes, dtype=kind) + values.sum(dtype=kind)
        elif kind == "category":
            found[label] = pd.Categorical.from_codes(codes, pd.Index(values, dtype="str"))
        elif values.dtype == object:
            found[label] = pd.Series(values.take(codes), dtype=kind)
        else:
            found[label] = values.take(codes)
    return pd.DataFrame(found, copy=False)
