import gc
import os
import shutil
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

from eva_assets.workers import available_cores, one_thread
from eva_assets_tests import studies

os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
# As the command line does: searching the libraries' objects for garbage takes long.
gc.set_threshold(300_000)


def pytest_xdist_auto_num_workers():
    """One more than the cores, because the tests of the daemon mostly wait."""
    return available_cores() + 1


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("EVA_REFERENCE_DATA")
    if not folder:
        pytest.skip("set EVA_REFERENCE_DATA to the folder of real gauge data")
    return Path(folder).resolve()


@pytest.fixture(scope="session", autouse=True)
def _one_blas_thread():
    with one_thread():
        yield


@pytest.fixture(scope="session")
def published(tmp_path_factory):
    """A cross-validated simulated study with hostile names and planted faults. Do not change it."""
    shared = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        shared = shared.parent
    with FileLock(shared / "published.lock"):
        if not (shared / "published").exists():
            _publish(tmp_path_factory.mktemp("publishing")).rename(shared / "published")
    return shared / "published"


def _publish(root):
    observations, stations = studies.frames(names=studies.HOSTILE)
    station, year = observations["station"], observations["date"].dt.year
    observations.loc[(station == "NA") & (year == 1998), "precip_mm"] = 0.0
    spike = (station == "</script><b>x") & (observations["date"] == "2000-03-03")
    observations.loc[spike, "precip_mm"] = 420.0
    studies.eva("cv", studies.write_study(root, observations, stations))
    return root


@pytest.fixture
def study(published, tmp_path):
    """A copy of `published` that a test may change."""
    return shutil.copytree(published, tmp_path / "study")


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("Chromium is not on PATH")
    quiet = ["background-networking", "component-update", "sync", "quic"]
    flags = ["--no-first-run", *(f"--disable-{feature}" for feature in quiet)]
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=flags)
