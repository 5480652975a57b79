import numpy as np
import pytest

from myomark.formats.timing import steps_of


@pytest.mark.parametrize("rate", [250, 800, 990, 1259.259, 2000, 2048, 44_100])
@pytest.mark.parametrize("decimals", [3, 4, 6])
def test_rounded_times_give_their_rate_and_no_gaps(rate, decimals):
    steps = steps_of((np.arange(round(5 * rate)) / rate).round(decimals))
    assert steps.rate(1.0) == pytest.approx(rate, rel=2e-5)
    assert not len(steps.breaks)


def test_one_lost_sample_is_a_gap():
    steps = steps_of(np.delete(np.arange(3000) / 1000, 1234))
    assert (steps.rate(1.0), steps.runs().place(1233), steps.runs().place(1234)) == (1000, 1233, 1235)


def test_one_wrong_or_missing_time_moves_nothing():
    times = np.arange(3000) / 1000
    times[[0, 1000, 2000]] = np.nan, 9999, 0
    steps = steps_of(times)
    assert (steps.first, len(steps.breaks), steps.rate(1.0)) == (pytest.approx(0), 0, 1000)


def test_packets_that_are_held_up_are_no_gap_but_those_that_are_lost_are():
    arrivals = np.ceil(np.arange(6000) / 10) / 20 + np.repeat(np.random.default_rng(0).random(600), 10) / 100
    arrivals = np.maximum.accumulate(arrivals)
    arrivals[1000:1100] = arrivals[1100]
    steps = steps_of(np.delete(arrivals, range(4000, 4400)))
    assert steps.rate(1.0) == pytest.approx(200, rel=0.005)
    assert steps.breaks.tolist() == [4000]
    assert steps.runs().place(4000) == pytest.approx(4400, abs=15)


def test_a_loop_that_runs_unevenly_is_not_riddled_with_gaps():
    steps = steps_of(np.cumsum(np.random.default_rng(0).choice([1, 2], 5000, p=[0.7, 0.3])) / 1000)
    assert steps.rate(1.0) == pytest.approx(1000 / 1.3, rel=0.01)
    assert not len(steps.breaks)
