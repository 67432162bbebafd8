"""From the readers' batches to a cleaned record in the working store, one step at a time."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from eva_assets.arrays import BoolArray, IntArray
from eva_assets.errors import InputError
from eva_assets.gauges.quality import RULES, find_faults
from eva_assets.settings import Analysis, Stretch
from eva_assets.store import daily, schema
from eva_assets.store.encoding import places_from
from eva_assets.store.working import Stamp, WorkingStore, add, replaced, rows_of
from eva_assets.tail.network import Places
from eva_assets.tail.record import Record

MM_PER_UNIT = {"mm": 1.0, "in": 25.4}


@dataclass(frozen=True)
class Cleaning:
    """`raw` and `cleaned` are the fingerprints before and after the user's rules."""

    store: WorkingStore
    settings: Analysis
    units: str
    km_per_degree: Sequence[float] | None
    raw: str
    cleaned: str

    def stamp(self, asset: str) -> Stamp:
        fingerprint = self.raw if asset in ("raw_observations", "stations") else self.cleaned
        return Stamp(asset, fingerprint, fingerprint)

    def list_stations(self, given: pd.DataFrame | None) -> pd.DataFrame:
        """The user's list, then the gauges whose own files place them."""
        located = self.store.read(self.stamp("raw_observations"), schema.FILE_STATIONS)
        listed = located.sort_values("station")
        if given is not None:
            listed = pd.concat([given, listed[~listed["station"].isin(given["station"])]])
        numeric = listed.set_index("station").drop(columns=["lon", "lat"]).select_dtypes("number")
        covariates = pd.DataFrame(
            [(at, name, value) for name in numeric for at, value in numeric[name].dropna().items()],
            columns=list(schema.STATION_COVARIATES.columns),
        )
        frames = {schema.LISTED_STATIONS: listed, schema.STATION_COVARIATES: covariates}
        self._require_placed(set(listed["station"]))
        self.store.write(self.stamp("stations"), frames)
        return listed

    def places(self) -> Places:
        stamp = self.stamp("stations")
        with self.store.open(stamp) as connection:
            listed, covariates = (rows_of(connection, stamp, t) for t in schema.OUTPUTS["stations"])
        return places_from(listed, covariates, self.km_per_degree)

    def flag(self) -> pd.DataFrame:
        raw, places, quality = self.stamp("raw_observations"), self.places(), self.settings.quality
        observed = self.store.read(raw, schema.RAW_STATIONS)["station"]
        self._require_placed(set(places.names))
        _require_known("[[exclude]]", self.settings.exclude, {*places.names, *observed})
        _require_known("[[quality.keep]]", quality.keep, set(places.names))
        gauged = pd.Index(places.names).isin(observed)
        names = np.array(places.names, dtype=object)[gauged]

        def load(rows: IntArray) -> pd.DataFrame:
            with self.store.open(raw) as connection:
                days = daily.RawDays(connection, self.raw, self.settings.exclude)
                return days.load(names.tolist(), rows)

        found = find_faults(load, places.points[gauged])
        flags = pd.DataFrame(
            {
                "station": names[found["station"].to_numpy(int)],
                "date": found["day"].to_numpy(np.int64).astype("M8[D]"),
                "amount": (found["precip_mm"] / MM_PER_UNIT[self.units]).round(daily.DECIMALS),
                "rule": found["rule"],
                "doubtful": found["rule"].isin([n for n, rule in RULES.items() if rule.doubtful]),
            }
        )
        flags["excluded"] = flags["rule"].isin(quality.excluded_rules) & ~_within(
            flags, quality.keep
        )
        self.store.write(self.stamp("quality_flags"), {schema.QUALITY_FLAGS: flags})
        return flags

    def clean(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Returns the stations with their record lengths, and the count of all rows left out."""
        raw, listed, flagged = map(self.stamp, ("raw_observations", "stations", "quality_flags"))
        stamp, points = self.stamp("cleaned_series"), self.places().points
        with (
            self.store.open(raw, listed, flagged, daily=True) as connection,
            replaced(connection, stamp),
        ):
            days = daily.RawDays(connection, self.raw, self.settings.exclude)
            observed = rows_of(connection, raw, schema.RAW_STATIONS)
            days.write_cleaned(observed, self.cleaned, MM_PER_UNIT[self.units])
            stations = rows_of(connection, listed, schema.LISTED_STATIONS).merge(
                daily.record_lengths(connection, self.cleaned), how="left", on="station"
            )
            stations = stations.fillna({"days": 0, "wet_days": 0})
            if not stations["days"].any():
                raise InputError("No observation is left after the exclusions. Exclude less.")
            stations["nearest_gauge_km"] = KDTree(points[stations["days"] > 0]).query(points)[0]
            flags = rows_of(connection, flagged, schema.QUALITY_FLAGS)
            left_out = self._left_out(days.excluded_counts(), flags[flags["excluded"]])
            left_out = pd.concat([rows_of(connection, raw, schema.UNREAD), left_out])
            add(connection, stamp, {schema.STATIONS: stations, schema.LEFT_OUT: left_out})
        return stations, left_out

    def record(self, doubtful: bool | None = None) -> Record:
        stamp = self.stamp("cleaned_series")
        with self.store.open(stamp, self.stamp("quality_flags"), daily=True) as connection:
            stations = rows_of(connection, stamp, schema.STATIONS)
            return daily.read_record(connection, self.cleaned, stations, doubtful)

    def _left_out(self, by_exclusion: dict[int, int], faulty: pd.DataFrame) -> pd.DataFrame:
        rows = [
            ("[[exclude]]", self.settings.exclude[i].reason, n) for i, n in by_exclusion.items()
        ]
        rows += [("quality control", str(r), n) for r, n in faulty["rule"].value_counts().items()]
        return pd.DataFrame(rows, columns=list(schema.LEFT_OUT.columns))

    def _require_placed(self, listed: set[str]) -> None:
        observed = self.store.read(self.stamp("raw_observations"), schema.RAW_STATIONS)["station"]
        whole = (rule for rule in self.settings.exclude if not rule.first and not rule.last)
        dropped = {station for rule in whole for station in rule.stations}
        if unknown := [name for name in observed if name not in listed and name not in dropped]:
            others = f" (and {len(unknown) - 1} more)" if len(unknown) > 1 else ""
            raise InputError(
                f"Unknown station {unknown[0]!r}{others}: it has observations but no coordinates. "
                f"{_look_alike(unknown[0], listed)}List it in the stations file ([data] stations, "
                "with columns station, lon, lat), or leave it out with [[exclude]]."
            )


def _look_alike(name: str, known: Iterable[str]) -> str:
    def plain(text: str) -> str:
        return text.casefold().lstrip("0")

    twin = next((other for other in known if plain(other) == plain(name)), None)
    return f"Ids are compared as text, so it is not {twin!r}. " if twin else ""


def _require_known(section: str, stretches: Sequence[Stretch], known: set[str]) -> None:
    for name in (name for stretch in stretches for name in stretch.stations if name not in known):
        raise InputError(
            f"{section} names the unknown station {name!r}. {_look_alike(name, known)}"
            "Correct the id, or remove it."
        )


def _within(days: pd.DataFrame, stretches: Sequence[Stretch]) -> BoolArray:
    inside, date = np.zeros(len(days), bool), days["date"].to_numpy()
    for stretch in stretches:
        first, last = np.datetime64(stretch.first), np.datetime64(stretch.last)
        # A comparison with an open end, which is NaT, is false.
        inside |= (
            days["station"].isin(stretch.stations).to_numpy() & ~(date < first) & ~(date > last)
        )
    return inside
