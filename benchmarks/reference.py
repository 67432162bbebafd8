"""The real networks, cleaned as the product cleans them, from the folder in EVA_REFERENCE_DATA."""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from eva_assets import templates
from eva_assets.defs.open_study import OpenStudy
from eva_assets.gauges.readers import read_observations, read_stations
from eva_assets.store.staging import staged
from eva_assets.study import Study
from eva_assets.templates import eva2017


def data_folder() -> Path:
    if not (folder := os.environ.get("EVA_REFERENCE_DATA")):
        sys.exit(
            "Set EVA_REFERENCE_DATA to the folder of real gauge data: see docs/development.md."
        )
    return Path(folder)


def create(name: str, root: Path) -> Path:
    source = data_folder() / name
    if name == "eva2017":
        templates.create(root, templates.settings_text(name), lambda: eva2017.files(source))
    else:
        files = [str(source / "observations.csv.gz")], str(source / "stations.csv")
        templates.create(root, templates.own_settings(root, *files, "mm"))
    return root


def clean(root: Path) -> OpenStudy:
    """The steps of the job `clean`, without Dagster's bookkeeping."""
    loaded = Study.load(root)
    study, options = OpenStudy.of(loaded), loaded.settings.data.reading
    with staged(read_observations(loaded.observation_files(), options), root) as days:
        days.store(study.store, study.stamp("raw_observations"))
    assert loaded.stations_file is not None
    study.cleaning.list_stations(read_stations(loaded.stations_file, options))
    study.cleaning.flag()
    study.cleaning.clean()
    return study


@contextmanager
def cleaned(name: str) -> Iterator[OpenStudy]:
    with tempfile.TemporaryDirectory() as folder:
        yield clean(create(name, Path(folder)))
