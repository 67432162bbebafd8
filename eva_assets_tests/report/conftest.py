import warnings

import pytest

from eva_assets.report.page import render
from eva_assets.store.results import open_results


@pytest.fixture(scope="module")
def results(published):
    with open_results(published / "output" / "results.duckdb") as opened:
        yield opened


@pytest.fixture(scope="session")
def page(published):
    with open_results(published / "output" / "results.duckdb") as opened, warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        return render(opened)
