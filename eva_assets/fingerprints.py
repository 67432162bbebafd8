"""Hashes of everything that a stored result depends on.

A step's fingerprint covers its own settings and the fingerprint of the step before it. It is
worked out from the inputs alone, so a stored result is current exactly when it bears the
fingerprint that today's inputs ask for.
"""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from pydantic import BaseModel

from eva_assets import __version__
from eva_assets.errors import InputError
from eva_assets.study import Study


def digest(*parts: object) -> str:
    def plain(part: object) -> object:
        return part.model_dump(mode="json") if isinstance(part, BaseModel) else repr(part)

    return hashlib.sha256(json.dumps(parts, default=plain, sort_keys=True).encode()).hexdigest()[
        :20
    ]


def file_hash(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error


def _hashes(study: Study) -> dict[str, str]:
    """By name within the study where possible, so that moving the folder changes nothing."""
    root, hashes = study.folder.root, {}
    for path in filter(None, [*study.observation_files(), study.stations_file]):
        name = path.relative_to(root) if path.is_relative_to(root) else path
        hashes[name.as_posix()] = file_hash(path)
    return hashes


@dataclass(frozen=True)
class Fingerprints:
    """Of a study's settings, and of its files as they were at one moment."""

    study: Study
    files: dict[str, str]

    @classmethod
    def of(cls, study: Study) -> "Fingerprints":
        return cls(study, _hashes(study))

    def require_unchanged_files(self) -> None:
        changed = sorted(self.files.items() ^ _hashes(self.study).items())
        if changed:
            raise InputError(
                f"{changed[0][0]} changed while it was being read, so nothing was stored. "
                "Run again once it is complete."
            )

    @cached_property
    def raw(self) -> str:
        return digest(__version__, self.files, self.study.settings.data)

    @cached_property
    def cleaning_settings(self) -> str:
        return digest(self.study.settings.exclude, self.study.settings.quality)

    @cached_property
    def model_settings(self) -> str:
        settings = self.study.settings
        return digest(settings.method, settings.model, settings.predict, settings.grid, settings.cv)

    @cached_property
    def cleaned(self) -> str:
        return digest(self.raw, self.cleaning_settings)

    @cached_property
    def fitted(self) -> str:
        return digest(self.cleaned, self.study.settings.method)

    @cached_property
    def predicted(self) -> str:
        return digest(self.fitted, self.study.settings.predict)

    @cached_property
    def scored(self) -> str:
        return digest(self.fitted, self.study.settings.cv)

    @cached_property
    def ranked(self) -> str:
        return digest(self.scored, self.study.settings.combinations)

    @cached_property
    def published(self) -> str:
        settings = self.study.settings
        return digest(self.cleaned, self.model_settings, settings.title, settings.description)
