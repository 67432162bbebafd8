import numpy as np
import pandas as pd
import pytest

from eva_assets_tests.gauges.quality.simulated import check, dates_flagged, simulate

DAY = pd.Timestamp("1966-06-15")


@pytest.fixture
def spiked():
    rain, points = simulate(years=3)
    rain.loc[DAY, 0] = 250.0
    return rain, points


def test_a_spike_that_no_neighbour_saw_is_flagged(spiked):
    assert DAY in dates_flagged(check(*spiked), "isolated_spike")


@pytest.mark.parametrize(
    ("days_later", "flagged"), [(-1, False), (0, False), (1, False), (2, True)]
)
def test_one_neighbour_within_a_day_confirms_it(spiked, days_later, flagged):
    rain, points = spiked
    rain.loc[DAY + pd.Timedelta(days=days_later), 3] = 90.0
    assert (DAY in dates_flagged(check(rain, points), "isolated_spike")) == flagged


def test_a_neighbour_confirms_it_after_the_record_has_ended(spiked):
    rain, points = spiked
    rain.loc["1966-06-16":, 0] = np.nan
    rain.loc["1966-06-16", 3] = 90.0
    assert DAY not in dates_flagged(check(rain, points), "isolated_spike")


def test_absent_neighbours_are_no_witnesses(spiked):
    rain, points = spiked
    rain.loc[DAY, 2:] = np.nan
    assert DAY not in dates_flagged(check(rain, points), "isolated_spike")


def test_an_impossible_amount_confirms_nothing(spiked):
    rain, points = spiked
    rain.loc[DAY, 3] = 9999.0
    flags = check(rain, points)
    assert DAY in dates_flagged(flags, "isolated_spike")
    assert dates_flagged(flags, "impossible_amount", station=3) == {DAY}
