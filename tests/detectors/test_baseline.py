import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import binom

import myomark
from myomark.analysis.evaluation.theory import measure
from myomark.detectors import baseline, false_alarms
from myomark.detectors.methods.tkeo import teager_kaiser
from tests.detectors.signals import BURSTS, RATE, WITH_BASELINE, assert_finds, emg, found

every = pytest.mark.parametrize("name", WITH_BASELINE)


def test_the_found_baseline_is_typical_rest_and_not_the_quietest():
    x = np.random.default_rng(0).standard_normal(300_000)
    x[:200_000] *= 10
    start, stop = baseline.quiet_stretch(x, 1000)
    assert (start >= 200_000, stop - start) == (True, 1000)
    assert x[start:stop].var() == pytest.approx(1, abs=0.05)


def test_the_found_baseline_fits_between_close_bursts():
    x = np.random.default_rng(0).standard_normal((20, 1000))
    x[:, 350:] *= 6
    start, stop = baseline.quiet_stretch(x.ravel(), 1000)
    assert start % 1000 + stop - start <= 350


@every
def test_a_given_baseline_sets_the_threshold(name):
    result = myomark.detect(emg(), RATE, name, baseline=(1.6, 2.4))
    assert result.baseline == ((1.6, 2.4),)
    assert sum(burst.offset - burst.onset for burst in result.bursts) < 0.5


@every
def test_each_baseline_serves_its_own_trial(name):
    x = np.concatenate([gain * emg([(2, 3)], 4, seed=gain) for gain in (1, 20, 3)])
    x[[4 * RATE - 1, 8 * RATE - 1]] = 0
    spans = found(x, name, baseline=[(0, 1.5), (4, 5.5), (8, 9.5)], min_burst_ms=150)
    np.testing.assert_allclose(spans, [(2, 3), (6, 7), (10, 11)], atol=0.06)


@pytest.mark.parametrize(
    ("stretches", "warning"),
    [
        ([(3.2, 3.8)], baseline.UNUSABLE),
        ([(0, 0.002)], baseline.UNUSABLE),
        ([(0, 1), (3.2, 3.8)], baseline.PARTLY_UNUSABLE),
    ],
)
def test_an_unusable_baseline_is_replaced_with_a_warning(stretches, warning):
    x = emg()
    x[3 * RATE : 4 * RATE] = 0
    result = myomark.detect(x, RATE, "energy", baseline=stretches)
    assert (result.warnings, len(result.bursts)) == ((warning,), len(BURSTS))


def test_the_papers_example_of_the_first_threshold():
    assert np.exp(-false_alarms.pair_threshold(0.01, 5, 1) / 2) == pytest.approx(0.002, abs=1e-5)


@pytest.mark.parametrize("needed", [1, 2, 4])
def test_the_double_threshold_follows_equations_10_to_13(needed):
    one = np.exp(-false_alarms.pair_threshold(0.05, 5, needed) / 2)
    assert binom.sf(needed - 1, 5, one) == pytest.approx(0.05)
    expected = binom.sf(needed - 1, 5, one ** (1 / (1 + 3)))
    assert false_alarms.double_threshold_detection(0.05, 5, needed, 3) == pytest.approx(expected)


@pytest.mark.parametrize("name", ["bonato", "energy"])
@pytest.mark.parametrize(("snr_db", "false_alarm"), [(1, 0.05), (6, 0.01)])
def test_measured_rates_match_the_closed_forms(name, snr_db, false_alarm):
    point = measure(name, snr_db, false_alarm)
    assert point.false_alarm_measured == pytest.approx(false_alarm, rel=0.15)
    assert point.detection_measured == pytest.approx(point.detection_theory, abs=0.01)


@pytest.mark.parametrize(("name", "more"), [("bonato", {"pairs_needed": 2}), ("energy", {})])
def test_whitening_keeps_the_false_alarm_rate_in_coloured_noise(name, more):
    x = lfilter([1], [1, -1.0, 0.5], np.random.default_rng(0).standard_normal(200 * RATE))

    def alarms(**parameters):
        curve = myomark.detect(x, RATE, name, baseline=(0, 100), false_alarm=0.01, **more, **parameters).curve
        return (curve.values > curve.threshold).mean()

    assert alarms() == pytest.approx(0.01, rel=0.25)
    assert alarms(highest_order=0) > 0.013


def test_the_noise_factor_raises_the_threshold():
    assert len(found(emg(snr_db=8), "glr", noise_factor=100)) == 0


def test_teager_kaiser_energy_of_a_sine():
    np.testing.assert_allclose(teager_kaiser(3 * np.cos(0.4 * np.arange(50) + 1)), 9 * np.sin(0.4) ** 2)


def test_glr_places_edges_far_more_finely_than_its_window():
    x = emg()
    assert_finds(x, "glr")
    assert np.abs(found(x, "glr", window_ms=100) - BURSTS).mean() < 0.005
