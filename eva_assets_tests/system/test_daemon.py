"""`eva ui` for real: the webserver, the daemon, its schedule and backfills, and a browser."""

import shutil

import pytest

from eva_assets.defs.automation import UNCHANGED
from eva_assets_tests.studies import EVA, append_year, edit_settings, eva, query
from eva_assets_tests.system.servers import serving, wait_for

# One server serves all of these, in this order.
pytestmark = pytest.mark.xdist_group("daemon")

TICKS = """{ scheduleOrError(scheduleSelector: {scheduleName: "refresh_schedule",
  repositoryName: "__repository__", repositoryLocationName: "eva_assets.definitions"}) {
  ... on Schedule { scheduleState { id ticks { status skipReason runs { status } } } } } }"""


@pytest.fixture(scope="module")
def root(published, tmp_path_factory):
    root = shutil.copytree(published, tmp_path_factory.mktemp("daemon") / "étude à part")
    edit_settings(root, "[grid]", '[schedule]\nrefresh = "* * * * *"\n[grid]')
    append_year(root)
    return root


@pytest.fixture(scope="module")
def server(root):
    with serving([*EVA, "ui", root], root.parent / "ui.log") as server:
        yield server


@pytest.fixture(scope="module")
def unscheduled(server):
    """With the schedule switched off, so that no refresh overtakes the test."""
    state = server.graphql(TICKS)["scheduleOrError"]["scheduleState"]["id"]
    server.graphql(
        "mutation($id: String!) { stopRunningSchedule(id: $id) { __typename } }", id=state
    )


def ticks(server, status):
    found = server.graphql(TICKS)["scheduleOrError"]["scheduleState"]["ticks"]
    return [tick for tick in found if tick["status"] == status]


def test_a_tick_picks_up_appended_rows_and_publishes(server, root):
    def outcomes():
        runs = [run for tick in ticks(server, "SUCCESS") for run in tick["runs"]]
        return {run["status"] for run in runs} & {"SUCCESS", "FAILURE"}

    assert wait_for("a scheduled run", outcomes) == {"SUCCESS"}
    assert query(root, "SELECT max(year(date)) AS last FROM cleaned_series")["last"][0] == 2002
    assert len(query(root, "FROM provenance")) == 2


def test_scores_of_the_earlier_data_show_as_stale_until_a_backfill_completes(server):
    cell = 'staleStatus(partition: "year=1997|range=30km sd=0.01 p=0.9")'
    assert server.node("cv_scores", cell)["staleStatus"] == "STALE"
    backfill = server.backfill_everything("cv_scores")
    assert (
        wait_for("the backfill", lambda: server.backfill_outcome(backfill)) == "COMPLETED_SUCCESS"
    )
    found = server.node("cv_scores", f"{cell} partitionStats {{ numMaterialized numPartitions }}")
    assert found["partitionStats"] == {"numMaterialized": 4 * 14, "numPartitions": 4 * 14}
    assert found["staleStatus"] == "FRESH"


def test_a_later_tick_skips_with_its_reason(server):
    assert (
        wait_for("a skipped tick", lambda: ticks(server, "SKIPPED"))[0]["skipReason"] == UNCHANGED
    )


@pytest.mark.usefixtures("unscheduled")
def test_a_browser_materialises_an_asset_and_finds_the_plots(server, browser):
    def materialisations():
        return server.node("cv_ranking", "assetMaterializations { runId }")["assetMaterializations"]

    before, page = materialisations(), browser.new_page(viewport={"width": 1500, "height": 1000})
    page.set_default_timeout(60_000)
    page.route(lambda url: not url.startswith(server.url), lambda route: route.abort())
    page.goto(f"{server.url}/assets/cv_ranking")
    page.get_by_text("best models").wait_for()
    page.get_by_role("button", name="materialization Materialize", exact=True).click()
    page.get_by_text("Launched run").wait_for()
    wait_for("the materialisation", lambda: materialisations() != before)
    for asset, entry in [("cv_ranking", "heat maps"), ("gp_posterior", "effects")]:
        page.goto(f"{server.url}/assets/{asset}?view=events")
        row = page.get_by_role("row").filter(has_text=entry).first
        row.get_by_text("Show Markdown").click()
        image = page.locator('img[src^="data:image/png"]').first
        assert image.evaluate("image => image.decode().then(() => image.naturalWidth)") > 300


@pytest.mark.usefixtures("unscheduled")
def test_a_changed_file_shows_as_stale(server, root):
    assert server.node("raw_observations", "staleStatus")["staleStatus"] == "FRESH"
    with (root / "gauges" / "rain.csv").open("a") as file:
        file.write("007,2003-01-01,1.0\n")
    wait_for(
        "staleness",
        lambda: server.node("raw_observations", "staleStatus")["staleStatus"] == "STALE",
    )


def test_a_port_in_use_is_explained(server, root):
    assert "--port" in eva("ui", root, "--port", server.url.rsplit(":")[-1], fails=True).err
