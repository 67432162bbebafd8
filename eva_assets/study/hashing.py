"""Hashes of settings and of files."""

import hashlib
import json
from pathlib import Path

from pydantic import BaseModel

from eva_assets.errors import InputError


def digest(*parts: object) -> str:
    def plain(part: object) -> object:
        return part.model_dump(mode="json") if isinstance(part, BaseModel) else repr(part)

    text = json.dumps(parts, default=plain, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def file_hash(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error


def changed_meanwhile(name: str) -> InputError:
    return InputError(
        f"{name} changed while it was being read, so nothing was stored. "
        "Run again once it is complete."
    )
