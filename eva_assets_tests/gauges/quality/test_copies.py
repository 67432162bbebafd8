import numpy as np
import pytest

from eva_assets_tests.gauges.quality.simulated import (
    check,
    clear,
    dates_flagged,
    dates_of,
    simulate,
)


def copy(rain, source, target):
    rain.loc[target, 0] = rain.loc[source, 0].to_numpy()


def assert_only_the_copies_go(rain, points, *targets):
    found = dates_flagged(check(rain, points), "copied_period")
    copies = set().union(*(dates_of(rain, target) for target in targets))
    assert len(found & copies) >= 0.9 * len(copies)
    assert rain.loc[list(found - copies), 0].sum() < 1
    assert len(found - copies) < 15 * len(targets)


@pytest.mark.parametrize(
    ("source", "target"),
    [("1966", "1971"), ("1971", "1966"), ("1969", "1970"), ("1970-07", "1970-08")],
)
def test_the_copy_goes_and_the_original_stays(source, target):
    rain, points = simulate()
    copy(rain, source, target)
    assert_only_the_copies_go(rain, points, target)


def test_without_neighbours_the_later_of_the_two_goes():
    rain, points = simulate(gauges=1)
    copy(rain, "1971", "1966")
    assert_only_the_copies_go(rain, points, "1971")


def test_one_of_many_copies_stays():
    rain, points = simulate()
    for year in ("1965", "1966", "1970", "1971"):
        copy(rain, "1967", year)
    assert_only_the_copies_go(rain, points, "1965", "1966", "1970", "1971")


def test_a_year_copied_by_date_into_a_leap_year_is_found_on_both_sides_of_the_leap_day():
    rain, points = simulate()
    rain.loc["1972", 0] = np.insert(rain.loc["1966", 0].to_numpy(), 59, np.nan)
    assert_only_the_copies_go(rain, points, "1972")


def test_a_copied_year_is_found_in_whole_millimetres():
    rain, points = simulate()
    copy(rain, "1966", "1971")
    assert_only_the_copies_go(rain.round(), points, "1971")


def test_two_months_alike_in_one_shower_stay():
    rain, points = simulate("dry_season")
    rain.loc[["1966-07-10", "1971-07-10"], 0] = 12.3
    assert clear(check(rain, points)).empty
