"""Gauge files are parsed once, and their batches kept for as long as their content is the same.

Every batch reaches the study through the cache, so a later run gets just what the first one got.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from filelock import FileLock

from eva_assets import __version__
from eva_assets.errors import InputError
from eva_assets.gauges.readers import (
    Batch,
    Notice,
    ReadOptions,
    completed,
    names_of,
    read_file,
    sidecars_of,
)
from eva_assets.progress import counted
from eva_assets.store.cache import Cache, Entry
from eva_assets.study.hashing import changed_meanwhile, digest, file_hash
from eva_assets.workers import Pool, Serial, in_order

# Fewer bytes than this are parsed before another process has started.
WORTH_A_POOL = 10_000_000


class _File(NamedTuple):
    path: Path
    name: str
    # Its own, and then those of the files that belong to it.
    hashes: tuple[str | None, ...]


@dataclass(frozen=True)
class GaugeFiles:
    folder: Path
    options: ReadOptions

    def read(
        self, paths: Sequence[Path], hashes: Mapping[Path, str], processes: Callable[[], Pool]
    ) -> Iterator[Batch]:
        """As `read_observations`. `hashes` are those that the files had when the run began."""
        files = [
            _File(path, name, tuple(map(hashes.get, _parts(path))))
            for path, name in zip(paths, names_of(paths), strict=True)
        ]
        cache, keys = Cache(self.folder), list(map(self._key, files))
        self.folder.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(self.folder.with_suffix(".lock")):
            new = [file for file, key in zip(files, keys, strict=True) if not cache.has(key)]
            worth_it = len(new) > 1 and sum(f.path.stat().st_size for f in new) > WORTH_A_POOL
            faults = in_order(processes() if worth_it else Serial(), self._parse, new)
            for fault in counted("Reading the gauge files", faults, len(new), "files"):
                if fault:
                    raise fault
            cache.keep_only(keys)
            entries = (entry for key in keys for entry in cache.read(key))
            yield from completed(map(_batch, entries), self.options)

    def _key(self, file: _File) -> str:
        """The century of a two-digit year depends on today's."""
        return digest(__version__, self.options, date.today().year, file.name, file.hashes)

    def _parse(self, file: _File) -> InputError | None:
        """Returns its fault, so that the first file's is told however the work is shared."""

        def entries() -> Iterator[Entry]:
            yield from map(_entry, read_file(file.path, file.name, self.options))
            if tuple(map(file_hash, _parts(file.path))) != file.hashes:
                raise changed_meanwhile(file.name)

        try:
            Cache(self.folder).write(self._key(file), entries())
        except InputError as error:
            return error
        return None


def _parts(path: Path) -> list[Path]:
    return [path, *sidecars_of(path)]


def _entry(batch: Batch) -> Entry:
    """An empty frame is left to its default."""
    frames = {name: v for name, v in vars(batch).items() if isinstance(v, pd.DataFrame)}
    facts = {name: value for name, value in vars(batch).items() if name not in frames}
    return Entry(facts, {name: frame for name, frame in frames.items() if len(frame)})


def _batch(entry: Entry) -> Batch:
    facts = entry.facts | {"notices": tuple(Notice(*pair) for pair in entry.facts["notices"])}
    return Batch(**facts, **entry.frames)
