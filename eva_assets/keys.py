"""Readable names for models and hold-outs, safe as partition keys whatever users call things."""

import re
from urllib.parse import quote, unquote

from eva_assets.errors import InputError
from eva_assets.tail.specification import Combination, Smoothing

_SMOOTHING = re.compile(r"range=(\S+)km sd=(\S+)(?: nugget=(\S+))?(?: with=(\S+))?")


def escape(text: str) -> str:
    """Percent-encode everything but letters, digits, hyphens and underscores."""
    return re.sub(r"[^\w-]", lambda found: quote(found[0], "").replace(".", "%2E"), text)


def _number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def smoothing_key(smoothing: Smoothing) -> str:
    key = f"range={_number(smoothing.range_km)}km sd={_number(smoothing.seasonal_sd)}"
    if smoothing.nugget:
        key += f" nugget={_number(smoothing.nugget)}"
    if smoothing.covariates:
        key += " with=" + "+".join(map(escape, smoothing.covariates))
    return key


def threshold_key(probability: float) -> str:
    return f"p={_number(probability)}"


def combination_key(combination: Combination) -> str:
    smoothing = smoothing_key(combination.smoothing)
    return f"{smoothing} {threshold_key(combination.threshold_probability)}"


def parse_smoothing(key: str) -> Smoothing:
    found = _SMOOTHING.fullmatch(key)
    if found is None:
        raise InputError(f"{key!r} names no smoothing; one looks like 'range=50km sd=0.01'.")
    covariates = tuple(map(unquote, found[4].split("+"))) if found[4] else ()
    return Smoothing(float(found[1]), float(found[2]), float(found[3] or 0), covariates)


def parse_combination(key: str) -> Combination:
    """Reads 'range=50km sd=0.01 p=0.92', and the same with a bar before the p."""
    found = re.fullmatch(r"(.+)[ |]p=(\S+)", key)
    if found is None:
        raise InputError(f"{key!r} names no model; one looks like 'range=50km sd=0.01 p=0.92'.")
    return Combination(parse_smoothing(found[1]), float(found[2]))
