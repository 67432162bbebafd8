import numpy as np
import pytest

from eva_assets_tests.gauges.quality.simulated import (
    check,
    clear,
    dates_flagged,
    dates_of,
    simulate,
)


def plant(rain, codes, share=0.2):
    random = np.random.default_rng(1)
    year = rain.loc["1967"].index
    dates = year[random.random(len(year)) < share]
    rain.loc[dates, 0] = random.choice(codes, len(dates))
    return set(dates)


@pytest.mark.parametrize("climate", ["temperate", "dry_season", "desert"])
@pytest.mark.parametrize("codes", [[25.0], [31.0, 32.0, 33.0], [50.8, 99.9]])
def test_codes_between_ordinary_readings_are_found_without_neighbours(climate, codes):
    rain, points = simulate(climate, gauges=1, years=5)
    planted = plant(rain, codes)
    found = dates_flagged(check(rain, points), "recurring_value")
    assert found >= planted
    assert set(rain.loc[list(found), 0]) == set(codes)


def test_a_true_extreme_among_the_codes_stays():
    rain, points = simulate()
    plant(rain, [25.0])
    rain.loc["1967-07-01"] = 140.0
    assert set(clear(check(rain, points))["precip_mm"]) == {25.0}


def test_a_stuck_logger_is_found():
    rain, points = simulate()
    rain.loc["1970-05-01":"1970-05-12", 0] = 43.2
    found = dates_flagged(check(rain, points), "recurring_value")
    assert found == dates_of(rain, "1970-05-01", "1970-05-12")


def test_a_few_equal_days_of_one_storm_stay():
    rain, points = simulate()
    rain.loc["1970-05-01":"1970-05-05", 0] = 100.0
    assert clear(check(rain, points)).empty


def test_one_very_wet_year_in_a_desert_stays_however_it_is_rounded():
    rain, points = simulate("desert")
    rain.loc["1965"] = simulate("rainforest", years=1)[0]
    assert clear(check((rain / 5).round() * 5, points)).empty
