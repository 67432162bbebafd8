"""Readable names for models and hold-outs, safe as partition keys whatever users call things."""

import re
from functools import lru_cache
from urllib.parse import quote, unquote

from eva_assets.errors import InputError
from eva_assets.tail.specification import Combination, Regional, Smoothing

_SMOOTHING = re.compile(r"range=(\S+)km sd=(\S+)(?: nugget=(\S+))?(?: with=(\S+))?")
_REGIONAL = re.compile(r"regional(?: (plain)| with=(\S+))?")


def escape(text: str) -> str:
    """Percent-encode everything but letters, digits, hyphens and underscores."""
    return re.sub(r"[^\w-]", lambda found: quote(found[0], "").replace(".", "%2E"), text)


def _number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def smoothing_key(smoothing: Smoothing | Regional) -> str:
    if isinstance(smoothing, Regional):
        key = "regional" if smoothing.elevation or smoothing.covariates else "regional plain"
    else:
        key = f"range={_number(smoothing.range_km)}km sd={_number(smoothing.seasonal_sd)}"
        key += f" nugget={_number(smoothing.nugget)}" if smoothing.nugget else ""
    if smoothing.covariates:
        key += " with=" + "+".join(map(escape, smoothing.covariates))
    return key


def threshold_key(probability: float) -> str:
    return f"p={_number(probability)}"


@lru_cache(4096)
def combination_key(combination: Combination) -> str:
    smoothing = smoothing_key(combination.smoothing)
    return f"{smoothing} {threshold_key(combination.threshold_probability)}"


def parse_smoothing(key: str) -> Smoothing | Regional:
    if found := _REGIONAL.fullmatch(key):
        return Regional.using(_covariates(found[2]) if found[1] or found[2] else None)
    if found := _SMOOTHING.fullmatch(key):
        sizes = float(found[1]), float(found[2]), float(found[3] or 0)
        return Smoothing(*sizes, _covariates(found[4]))
    raise InputError(f"{key!r} names no smoothing; 'regional' and 'range=50km sd=0.01' do.")


def _covariates(text: str | None) -> tuple[str, ...]:
    return tuple(map(unquote, text.split("+"))) if text else ()


def parse_combination(key: str) -> Combination:
    """Reads 'range=50km sd=0.01 p=0.92', and the same with a bar before the p."""
    found = re.fullmatch(r"(.+)[ |]p=(\S+)", key)
    if found is None:
        raise InputError(f"{key!r} names no model; one looks like 'range=50km sd=0.01 p=0.92'.")
    return Combination(parse_smoothing(found[1]), float(found[2]))
