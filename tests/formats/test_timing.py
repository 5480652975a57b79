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


@pytest.mark.parametrize("lost", [0, 500])
def test_times_of_five_significant_digits_keep_their_rate_and_their_gap(lost):
    times = np.char.mod("%.5g", np.arange(150_000) / 1000).astype(float)
    steps = steps_of(np.delete(times, np.arange(lost) + 50_000))
    assert steps.rate(1.0) == pytest.approx(1000, rel=1e-4)
    assert steps.runs().place(149_000) == 149_000 + lost


@pytest.mark.parametrize(
    ("times", "rate"),
    [((4000 + np.arange(1200) / 2000).astype(np.float32), 2000), (36_000.0 + np.arange(1250) // 100, 100)],
    ids=["single precision", "whole seconds"],
)
def test_a_coarse_clock_gives_the_exact_rate(times, rate):
    steps = steps_of(times)
    assert (steps.rate(1.0), len(steps.breaks)) == (rate, 0)


def test_samples_stamped_as_their_bunch_is_unpacked_have_no_gaps():
    rows = np.arange(3000)
    steps = steps_of(rows // 10 * 0.04 + rows % 10 * 1e-5)
    assert (steps.rate(1.0), len(steps.breaks)) == (pytest.approx(250, rel=1e-3), 0)
