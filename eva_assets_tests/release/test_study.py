"""A study that release 0.1.0 wrote goes on working, with nothing lost."""

import json
import os
import shutil
from contextlib import contextmanager
from unittest import mock

import dagster as dg
import numpy as np
import pandas as pd
import pytest

import eva_assets
from eva_assets.inla.effects import cyclic_walk_root
from eva_assets_tests.release.archive import unpack
from eva_assets_tests.studies import EVA, eva, query, read_csv
from eva_assets_tests.system.servers import serving

pytestmark = pytest.mark.xdist_group("release")

CHOSEN = "range=60km sd=0.01 p=0.94"
FITTED = "monthly_quantiles", "return_levels", "weekly_quantiles", "posterior_summary"


@pytest.fixture(scope="module")
def asked(said):
    return json.loads((said / "asked.json").read_text())


def assert_holds(found, path):
    """The release's rows and values, whatever columns have been added."""
    expected = read_csv(path)
    pd.testing.assert_frame_equal(found[expected.columns], expected, rtol=1e-9, obj=path.name)


@contextmanager
def instance_of(study):
    with (
        mock.patch.dict(os.environ, DAGSTER_HOME=str(study / ".eva" / "dagster")),
        dg.DagsterInstance.get() as instance,
    ):
        yield instance


def assert_history_is_whole(study, said, asked):
    found = eva("export", study, "provenance").table
    assert_holds(found.head(2), said / "export" / "provenance.csv")
    with instance_of(study) as instance:
        assert {run: len(instance.all_logs(run)) for run in asked["runs"]} == asked["runs"]
        assert all(instance.get_run_by_id(run).is_success for run in asked["runs"])
        for name, keys in asked["partitions"].items():
            assert set(keys) <= set(instance.get_dynamic_partitions(name))
        for asset, keys in asked["materialised"].items():
            assert set(keys) <= instance.get_materialized_partitions(dg.AssetKey(asset))


def test_every_table_is_exported_as_it_was_and_the_file_is_left_alone(released, said):
    results = released / "output" / "results.duckdb"
    before, tables = results.read_bytes(), sorted((said / "export").iterdir())
    assert len(tables) == 22
    for path in tables:
        assert_holds(eva("export", released, path.stem).table, path)
    assert results.read_bytes() == before


def test_predictions_and_scores_are_as_they_were(released, said, asked):
    for name, flags in asked["questions"].items():
        done = eva("predict", released, "--sites", said / "sites.csv", *flags)
        assert_holds(done.table, said / f"{name}.csv")
    assert_holds(eva("score", released, said / "later.csv").table, said / "score.csv")


def test_the_api_loads_it(released, said):
    model, sites = eva_assets.load(released), read_csv(said / "sites.csv")
    for found, name in [
        (model.monthly_quantiles([0.99, 0.999], sites), "quantiles"),
        (model.return_levels([20, 100], sites), "levels"),
        (model.return_periods(40, sites), "periods"),
    ]:
        numbers = read_csv(said / f"{name}.csv").select_dtypes("float")
        pd.testing.assert_frame_equal(found[numbers.columns], numbers, rtol=1e-9)


@pytest.fixture
def waves_as_they_were(monkeypatch):
    """The seasonal prior's sines and cosines, in the order and with the signs behind the archive.

    LAPACK chooses those, by the processor, and the resamples' draws follow them.
    """
    quarter_turns = np.array(list("121012301201011203230312302101230321012303210132302"), int)
    root, cycles = cyclic_walk_root(52), np.arange(2, 53) // 2
    waves = np.cos(np.outer(np.arange(52), cycles) * np.pi / 26 + quarter_turns * np.pi / 2)
    waves *= np.linalg.norm(root, axis=0) / np.linalg.norm(waves, axis=0)
    np.testing.assert_allclose(waves @ waves.T, root @ root.T, atol=1e-8)
    monkeypatch.setattr("eva_assets.tail.paper.model.cyclic_walk_root", lambda _: waves)


@pytest.mark.usefixtures("waves_as_they_were")
def test_a_refit_keeps_the_model_the_numbers_the_scores_and_the_history(tmp_path, said, asked):
    study = unpack(tmp_path)
    settings = (study / "eva.toml").read_bytes()
    eva("run", study, "--force", "--workers", "1")
    for name in (*FITTED, "cleaned_series", "cv_scores", "cv_ranking"):
        assert_holds(eva("export", study, name).table, said / "export" / f"{name}.csv")
    assert query(study, "FROM provenance")["model"].tolist()[1:] == [CHOSEN, CHOSEN]
    assert (study / "eva.toml").read_bytes() == settings
    assert_history_is_whole(study, said, asked)


def test_a_refresh_on_new_data_keeps_the_model_and_the_history(tmp_path, said, asked):
    study = unpack(tmp_path)
    shutil.copy(said / "later.csv", study / "gauges")
    eva("run", study)
    days = len(read_csv(study / "gauges" / "rain.csv")) + len(read_csv(said / "later.csv"))
    assert len(query(study, "FROM cleaned_series")) == days
    assert query(study, "FROM provenance")["model"].tolist()[1:] == [CHOSEN, CHOSEN]
    assert "publication 3" in (study / "output" / "report.html").read_text(encoding="utf-8")
    assert_history_is_whole(study, said, asked)


def test_the_ui_shows_its_runs_and_partitions(tmp_path, asked):
    with serving([*EVA, "ui", unpack(tmp_path)], tmp_path / "ui.log") as server:
        runs = server.graphql("{ runsOrError { ... on Runs { results { runId } } } }")
        assert set(asked["runs"]) <= {run["runId"] for run in runs["runsOrError"]["results"]}
        cells = server.node("cv_scores", "partitionStats { numMaterialized numPartitions }")
        assert cells["partitionStats"] == {"numMaterialized": 40, "numPartitions": 40}
        for asset, keys in asked["materialised"].items():
            found = server.node(asset, "partitionKeys assetMaterializations { runId }")
            assert found["assetMaterializations"] and set(keys) <= set(found["partitionKeys"])
