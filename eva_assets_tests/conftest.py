import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("EVA_REFERENCE_DATA")
    if not folder:
        pytest.skip("set EVA_REFERENCE_DATA to the folder of real gauge data")
    return Path(folder).resolve()
