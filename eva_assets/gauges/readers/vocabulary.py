"""What the names of columns mean."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from eva_assets.gauges.readers.units import mm_per_unit, split_unit

_GAUGE = "(?:rain)?(?:stations?|stn|sta|stat|site|gauge|gage|location|estacion|estacao|stazione)"
_RAIN = (
    "precip|precipitation|precipitations|prcp|prec|precp|pcpn|rainfall|niederschlag"
    "|niederschlags(?:hoe?he|menge|summe)|neerslag|pluie|pluviometrie|precipitacion|lluvia"
    "|precipitacao|chuva|precipitazioni|precipitazione|pioggia|nedbør|nederbord|opad|осадки"
    "|降水量|강수량"
)
_FILLER = "(?:daily|day|total|sum|amount|depth|height|observed|obs|value|24h|24hr|in|of)*"

# For each role, patterns for the whole name; an earlier pattern is preferred to a later one.
_PATTERNS = {
    "station": (
        "station",
        f"{_GAUGE}(?:id|no|nr|num|number|nummer|code|identifier)|.*stationnumber|climateid"
        "|(?:id|code|codigo|num)(?:station|estacion|poste)",
        f"{_GAUGE}|poste|станция",
        "id|code",
    ),
    "name": (f"(?:{_GAUGE})?(?:name|naam)|place|nom|nombre",),
    "date": (
        "(?:obs|observation|reading|local|measurement|record)?dates?(?:time|utc|local|lst)?|dts|dt"
        "|datum|messdatum|fecha|yyyymmdd|aaaammjj|дата|日期|日付",
        "timestamp|time|data",
    ),
    "year": ("year|yr|yyyy|jahr|jaar|annee|ano|anno",),
    "month": ("month|mon|mo|monat|maand|mois|mes|mese", "mm"),
    "day": ("day|dy|dd|dayofmonth|tag|dag|jour|dia|giorno",),
    "day_of_year": ("doy|yday|dayofyear|julianday",),
    "hour": ("hour|hr|hh|time|timeutc|uhrzeit|stunde|heure|hora",),
    "amount": (
        f"{_FILLER}(?:{_RAIN}){_FILLER}",
        f"{_FILLER}(?:rain|regen|rr|pr|ppt|pcp|p){_FILLER}",
        "(?:daily)?amount|value|datavalue|depth|reading|wert|valor|valeur",
    ),
    "unit": ("units?|einheit",),
    "element": ("element|datatype|variable|parameter",),
    "period": ("periodoverwhich.*days|daysaccumulated|accumulationdays",),
    "lon": (f"(?:{_GAUGE})?(?:lon|long|lng|longitude|longitud|laenge|lange)|geog?r?laenge",),
    "lat": (f"(?:{_GAUGE})?(?:lat|latitude|latitud|breite)|geog?r?breite",),
    "elevation": (
        f"(?:{_GAUGE})?(?:elev|elevation|alt|altitude|hoe?he|hght)(?:m|masl)?",
        "heightm?",
    ),
    "remark": ("notes?|comments?|remarks?|flags?|quality|weekday|dayofweek|week|index|row",),
    "summary": ("(?:grand|sub)?totals?|sum|summe|gesamt|totaal|mean|average|avg|max|min|count",),
    "weather": (
        "(?:air|max|min|mean)?temp(?:erature?)?(?:max|min|mean|c|f)?|t(?:max|min|avg|mean|obs)"
        "|tas(?:max|min)?|snow(?:fall|depth)?|snwd|(?:relative)?humidity|wind(?:speed)?|pressure"
        "|sunshine|evap(?:oration)?|discharge",
    ),
}
_COMPILED = {role: [re.compile(p) for p in patterns] for role, patterns in _PATTERNS.items()}
_DECORATION = re.compile(r"[(\[].*[)\]]|[ _.](deg|degrees|dd|wgs84|east|north)$")
# Brackets that give a unit which is not known, or not a daily one, must not be passed over.
_QUANTITY = re.compile(r"\d|/|%|\b(mm|m|in|inch|inches|hourly|monthly|annual|cumulative)\b")


_UNIT_OR_FORMAT = re.compile(r"[-–=ymdhs/.: ]*|[(\[].*[)\]]|°.?|deg.*|units?|text|mm/.*", re.I)


def key(name: str) -> str:
    """A name without case, accents, spaces or punctuation."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFC", bare))


@lru_cache(maxsize=2**16)
def meanings(name: str) -> dict[str, int]:
    """The roles that a column of this name may play, each with its rank (0 is surest)."""
    if len(name) > 80:
        return {}
    stem, unit = split_unit(name)
    brackets = "".join(match[0] for match in _DECORATION.finditer(stem))
    usual = {key(name), key(_DECORATION.sub("", name.casefold()))}
    keys = {
        "amount": {key(stem if _QUANTITY.search(brackets) else _DECORATION.sub("", stem))},
        "summary": {key(stem)},
    }
    found = {"amount": 2} if unit and not stem else {}
    for role, patterns in _COMPILED.items():
        for rank, pattern in enumerate(patterns):
            if any(map(pattern.fullmatch, keys.get(role, usual))):
                found.setdefault(role, rank)
    return found


def is_units_row(cells: Sequence[str]) -> bool:
    """Whether a row holds nothing but units, date formats and fillers."""
    return all(_UNIT_OR_FORMAT.fullmatch(cell) or mm_per_unit(cell) for cell in cells)


def is_unnamed(name: str) -> bool:
    """Whether this is the heading that R or pandas give to their row labels."""
    return bool(re.fullmatch(r"|Unnamed: \d+|\.\.\.\d+|__index_level_\d+__", name))
