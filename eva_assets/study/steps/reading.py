"""From the gauge files to the raw observations and the list of stations."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from eva_assets.errors import InputError
from eva_assets.gauges.readers import Batch, names_in, sidecars_of
from eva_assets.progress import working
from eva_assets.store import schema
from eva_assets.store.staging import staged
from eva_assets.study import lineage
from eva_assets.study.open_study import OpenStudy
from eva_assets.study.station_ids import in_use, require_placed


@working("Storing the readings")
def read_observations(study: OpenStudy) -> None:
    if study.is_done(lineage.RAW):
        return

    def batches() -> Iterator[Batch]:
        try:
            yield from study.source.read_observations(study.fingerprints.files, study.processes)
        except Exception:
            study.fingerprints.require_unchanged_files()
            raise
        # A file is checked against its hash when it is parsed, and cached under that.
        study.fingerprints.require_unchanged_files(among=())

    with staged(batches(), study.folder.private) as days:
        if days.stations.empty:
            causes = [notice.message for notice in days.notices if notice.code == "unusable_file"]
            raise InputError(
                " ".join(["There is no day to fit.", *causes[:3]])
                if causes
                else "There is no day to fit: the files list stations, and no rainfall."
            )
        days.store(study.store, study.stamp(lineage.RAW))


def list_stations(study: OpenStudy) -> pd.DataFrame:
    """The user's list, then the gauges whose own files place them. One gauge needs no place."""
    given, path = study.source.read_stations(), study.source.stations_file
    study.fingerprints.require_unchanged_files([path, *sidecars_of(path)] if path else ())
    tables = schema.FILE_STATIONS, schema.RAW_STATIONS, schema.FILE_NAMES, schema.FILE_NOTICES
    listed, counts, names, notices = study.read_all(lineage.RAW, *tables)
    listed, observed = listed.sort_values("station"), counts["station"]
    if given is not None:
        listed = pd.concat([given, listed[~listed["station"].isin(given["station"])]])
    if listed.empty and len(lone := in_use(observed, study.settings.exclude)) == 1:
        listed = pd.DataFrame({"station": lone, "lon": np.nan, "lat": np.nan})
    numeric = listed.set_index("station").drop(columns=["lon", "lat"]).select_dtypes("number")
    covariates = pd.DataFrame(
        [(at, name, value) for name in numeric for at, value in numeric[name].dropna().items()],
        columns=list(schema.STATION_COVARIATES.columns),
    )
    require_placed(observed, set(listed["station"]), study.settings.exclude)
    frames = {
        schema.LISTED_STATIONS: listed,
        schema.STATION_COVARIATES: covariates,
        schema.STATION_NAMES: _names(names, given, listed),
        schema.READING_NOTICES: notices,
    }
    study.write(lineage.STATIONS, frames)
    return listed


def _names(names: pd.DataFrame, given: pd.DataFrame | None, listed: pd.DataFrame) -> pd.DataFrame:
    """Those that say more than the ids do. The user's list wins over the gauge files."""
    if given is not None:
        names = pd.concat([names_in(given), names]).drop_duplicates("station")
    names = listed[["station"]].merge(names.astype("str"), on="station")
    return names[names["name"] != names["station"]]
