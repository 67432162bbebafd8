import base64
import io
import subprocess
import sys

import matplotlib.image
import numpy as np
import pandas as pd
import pytest

from eva_assets.defs import plots
from eva_assets.report import figures
from eva_assets.report.figures.heat_maps import MOST_MAPS, heat_map_panels
from eva_assets.report.images import png
from eva_assets.store import schema
from eva_assets_tests.report.varied import ranking_over, without_intervals

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

CURVE = pd.DataFrame(
    {"period_years": [2.0, 100.0], "amount": [30, 70], "lower": [25, 60], "upper": [35, 90]}
).assign(station="東京 $x_$", season="Apr-Oct")
MAXIMA = pd.DataFrame({"amount": [20.0, 99.0, 40.0], "complete": [True, False, True]})


def test_complete_years_stand_at_gringortens_positions():
    (axes,) = figures.return_levels(CURVE, MAXIMA, "mm").axes
    x, amounts = axes.lines[-1].get_data()
    assert amounts.tolist() == [40, 20]
    assert np.exp(-np.exp(-x)) == pytest.approx([1.56 / 2.12, 0.56 / 2.12])


def test_a_name_is_drawn_as_text_beside_its_season():
    figure = figures.return_levels(CURVE, MAXIMA, "mm")
    assert png(figure).startswith("data:image/png")
    assert figure.axes[0].get_title("left").endswith(" $x_$, Apr-Oct only")


def test_a_site_without_maxima_or_intervals_gets_its_line_alone():
    (axes,) = figures.return_levels(without_intervals(CURVE), MAXIMA.iloc[:0], "in").axes
    assert [text.get_text() for text in axes.get_legend().texts] == ["Return level"]


def test_a_map_across_the_date_line_keeps_its_stations_together():
    stations = pd.DataFrame({"station": ["w", "e"], "lon": [179.5, -179.5], "lat": -17, "days": 9})
    levels = pd.DataFrame({"station": ["e", "w"], "amount": [80, 60]})
    figure = figures.return_level_map(stations, levels.assign(period_years=50, season="year"), "mm")
    dots = figure.axes[0].collections[0]
    assert dots.get_offsets()[:, 0].tolist() == [179.5, 180.5]
    assert dots.get_array().tolist() == [60, 80]
    assert figure.axes[0].xaxis.get_major_formatter()(180.5, 0) == "-179.5"


def test_effects_has_two_panels_for_each_stage_given(results):
    summary = results.read(schema.POSTERIOR_SUMMARY)
    assert len(figures.effects(summary).axes) == 6
    titles = [
        axes.get_title("left") for axes in figures.effects(summary.query("stage == 'gp'")).axes
    ]
    assert titles == ["Pareto: stations", "Pareto: weeks"]


def test_heat_maps_mark_the_best_the_tied_and_the_failed():
    ranking = ranking_over(failed=1, range_km=[25.0, 50.0], threshold_probability=[0.9, 0.95])
    axes = figures.cv_heat_maps(ranking).axes[0]
    assert [line.get_xydata().tolist() for line in axes.lines] == [[[0, 0]], [[0, 1]], [[1, 1]]]
    assert axes.collections[0].get_array().compressed() == pytest.approx([0, 2, 1])


def test_heat_maps_run_along_what_the_grid_varies():
    ranking = ranking_over(nugget=[0.0, 0.1], covariates=["", "$x_$ 標高"])
    figure = figures.cv_heat_maps(ranking)
    assert png(figure).startswith("data:image/png")
    assert (figure.axes[0].get_xlabel(), figure.axes[0].get_ylabel()) == ("Nugget", "Covariates")


def test_of_very_many_heat_maps_the_best_are_kept():
    sds = [step / 100 for step in range(20, 0, -1)]
    ranking = ranking_over(
        range_km=[25.0, 50.0], threshold_probability=[0.9, 0.95], seasonal_sd=sds
    )
    titles = [panel.title for panel in heat_map_panels(ranking)[:-1]]
    assert titles == [f"Seasonal sd {sd:g}" for sd in sorted(sds[:MOST_MAPS])]


@pytest.mark.parametrize(
    ("plot", "table", "more"),
    [
        (plots.record_lengths, schema.STATIONS, ()),
        (plots.effects, schema.POSTERIOR_SUMMARY, ()),
        (plots.tail_index, schema.POSTERIOR_DENSITIES, ()),
        (plots.weekly_quantiles, schema.WEEKLY_QUANTILES, ("mm",)),
        (plots.cv_heat_maps, schema.CV_RANKING, ()),
    ],
)
def test_metadata_holds_a_small_picture_with_something_in_it(results, plot, table, more):
    markdown = plot(results.read(table), *more).value
    pixels = matplotlib.image.imread(io.BytesIO(base64.b64decode(markdown.split(",")[1][:-1])))
    assert len(markdown) < 200_000
    assert (pixels[..., 2] > pixels[..., 0] + 0.1).mean() > 0.01


def test_metadata_plots_load_matplotlib_only_when_drawn():
    code = "import sys, eva_assets.defs.plots; print('matplotlib' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
