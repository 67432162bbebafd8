import numpy as np
import pytest

from eva_assets_tests.gauges.quality.simulated import (
    check,
    clear,
    dates_flagged,
    dates_of,
    simulate,
)


@pytest.mark.parametrize("climate", ["temperate", "dry_season", "monsoon", "rainforest"])
def test_a_missing_year_stored_as_zeros_is_a_clear_fault(climate):
    rain, points = simulate(climate)
    rain.loc["1969", 0] = 0.0
    flags = clear(check(rain, points))
    assert dates_flagged(flags, "false_zeros") >= dates_of(rain, "1969")
    assert (flags["station"] == 0).all()
    assert (flags["precip_mm"] == 0).all()
    assert len(flags) < 365 + 150


def test_two_months_of_zeros_are_found_across_missing_days():
    rain, points = simulate()
    rain.loc["1970-03":"1970-04", 0] = 0.0
    rain.iloc[::7, 0] = np.nan
    expected = dates_of(rain[0].dropna(), "1970-03", "1970-04")
    assert dates_flagged(check(rain, points), "false_zeros") >= expected


def test_gauges_that_fail_together_do_not_vouch_for_each_other():
    rain, points = simulate()
    rain.loc["1969", [0, 1]] = 0.0
    flags = check(rain, points)
    for station in (0, 1):
        assert dates_flagged(flags, "false_zeros", station) >= dates_of(rain, "1969")


def test_a_gauge_that_never_read_rain_is_a_clear_fault():
    rain, points = simulate(years=3)
    rain[0] = 0.0
    assert dates_flagged(check(rain, points), "false_zeros") == set(rain.index)


def test_a_dry_season_that_the_neighbours_lack_is_kept():
    rain, points = simulate()
    rain.loc[rain.index.month.isin(range(5, 10)), 0] = 0.0
    assert clear(check(rain, points)).empty


def test_a_drought_that_the_neighbours_share_is_not_flagged():
    rain, points = simulate()
    rain.loc["1970-06":"1970-08"] = 0.0
    assert (check(rain, points)["precip_mm"] > 0).all()


@pytest.mark.parametrize("gauges", [1, 5])
def test_a_year_of_zeros_with_no_wet_witness_is_only_doubtful(gauges):
    rain, points = simulate(gauges=gauges)
    rain.loc["1969"] = 0.0
    flags = check(rain, points)
    assert dates_flagged(flags, "doubtful_zeros") >= dates_of(rain, "1969")
    assert clear(flags).empty
