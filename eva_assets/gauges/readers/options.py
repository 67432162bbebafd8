"""What a user can state about their files, where the files themselves do not."""

import codecs
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

DateOrder = Literal["dmy", "mdy", "ymd"]


class Columns(BaseModel):
    """Header names, for columns that are not recognised or that have a look-alike."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    station: str | None = None
    date: str | None = None
    year: str | None = None
    month: str | None = None
    day: str | None = None
    amount: str | None = None
    lon: str | None = None
    lat: str | None = None


class ReadOptions(BaseModel):
    """Keys of the `[data]` table of eva.toml, and flags of `eva convert`."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    input_units: Literal["mm", "in", "0.1mm"] | None = Field(
        default=None, description="Units of the files that state none."
    )
    date_order: DateOrder | None = Field(
        default=None, description="How to read a date such as 01/02/2003."
    )
    columns: Columns = Field(default=Columns(), description="Header names of the columns.")
    missing: tuple[float | str, ...] = Field(
        default=(), description="Further codes that mean a missing amount."
    )
    encoding: str | None = Field(
        default=None, description="Encoding of the text files that are not Unicode."
    )
    decimal: Literal[".", ","] | None = Field(
        default=None, description="The decimal mark, where 1,234 or 1.234 could mean two things."
    )

    @field_validator("missing", mode="before")
    @classmethod
    def _allow_one_code(cls, codes: Any) -> Any:
        return [codes] if isinstance(codes, str | int | float) else codes

    @field_validator("encoding")
    @classmethod
    def _require_text_encoding(cls, name: str | None) -> str | None:
        if name is None:
            return None
        try:
            "a".encode(name)
        except (LookupError, ValueError):
            raise ValueError(f"unknown encoding {name!r}; use a name such as cp1250") from None
        return codecs.lookup(name).name


def setting(key: str, value: str) -> str:
    """How to give an option, in the words of an error message."""
    if key.startswith("columns."):
        flag = f"--column {key.removeprefix('columns.')}={value}"
    else:
        flag = f"--{'units' if key == 'input_units' else key.replace('_', '-')} {value}"
    written = f'["{value}"]' if key == "missing" else f'"{value}"'
    return f"{key} = {written} under [data] in eva.toml ({flag} for eva convert)"
