import pytest

from eva_assets_tests.gauges.quality.simulated import (
    check,
    clear,
    dates_flagged,
    dates_of,
    simulate,
)


@pytest.mark.parametrize("factor", [10, 1 / 10, 1 / 25.4, 4])
def test_a_record_in_the_wrong_unit_is_doubtful_and_its_neighbours_are_not(factor):
    rain, points = simulate()
    rain[0] *= factor
    flags = check(rain, points)
    assert len(dates_flagged(flags, "out_of_scale")) > 0.97 * len(rain)
    assert set(flags.loc[flags["rule"] == "out_of_scale", "station"]) == {0}
    assert clear(flags).empty


@pytest.mark.parametrize("factor", [10, 1 / 10])
def test_a_change_of_unit_is_dated_to_the_month(factor):
    rain, points = simulate()
    rain.loc["1968-04":"1969-09", 0] *= factor
    found = dates_flagged(check(rain, points), "out_of_scale")
    assert dates_of(rain, "1968-04", "1969-09") <= found <= dates_of(rain, "1968-03", "1969-10")


def test_a_gauge_twice_as_wet_as_its_neighbours_passes():
    rain, points = simulate()
    rain[0] *= 2
    assert not dates_flagged(check(rain, points), "out_of_scale")


def test_one_neighbour_cannot_say_who_is_wrong():
    rain, points = simulate(gauges=2)
    rain[0] *= 10
    assert check(rain, points).empty
