import numpy as np
import pytest

import myomark
from myomark.detectors.conditioning import filtered
from myomark.detectors.methods.lbp import ALL_ACTIVE
from myomark.dsp.patterns import HISTOGRAMS, bins, codes, telling_bins
from tests.detectors.signals import BURSTS, RATE, assert_finds, emg


def pattern(bits):
    """As the paper writes them, with the least significant bit on the left."""
    return int(bits[::-1], 2)


def test_the_papers_worked_example():
    """Of six neighbours, the two beside the sample are at least as high."""
    (code,) = codes(np.array([1.0, 2, 6, 5, 5, 3, 0]), 6)
    assert code == pattern("001100") == 12
    assert bins(6, "uniform")[code] == 8
    assert bins(6, "rotation-invariant")[code] == 2
    assert bins(6, "uniform-rotation-invariant")[pattern("110001")] == 3


def test_the_least_significant_bit_is_on_the_left():
    assert codes(np.array([9.0, 0, 5, 0, 0, 0]), 4).tolist() == [1, 15]


def test_the_number_of_bins():
    assert [bins(8, histogram).max() + 1 for histogram in HISTOGRAMS] == [256, 59, 36, 10]


def test_rest_is_the_last_bin_in_all_but_one_histogram():
    last = [telling_bins(4, histogram)[1] == bins(4, histogram).max() for histogram in HISTOGRAMS]
    assert last == [True, True, True, False]


def test_white_noise_gives_the_share_that_its_ranks_predict():
    curve = myomark.detect(emg((), 100), RATE, "lbp").curve
    assert curve.values.mean() == pytest.approx(4 / 30 - 1 / 5, abs=0.005)


@pytest.mark.parametrize("histogram", HISTOGRAMS)
def test_every_histogram_finds_strong_bursts(histogram):
    assert_finds(emg(snr_db=22), "lbp", histogram=histogram)


def test_pooled_channels_share_one_histogram():
    x = np.column_stack([emg(seed=seed) for seed in range(3)])
    each = [myomark.detect(column, RATE, "lbp").curve.values for column in x.T]
    np.testing.assert_allclose(myomark.detect(x, RATE, "lbp").curve.values, np.mean(each, axis=0), atol=1e-12)


def test_a_dead_channel_is_named_and_left_out():
    result = myomark.detect(np.column_stack((emg(), np.zeros(10 * RATE))), RATE, "lbp")
    assert (len(result.bursts), result.warnings) == (len(BURSTS), ("Channel 2: The signal is flat.",))


def test_a_filtered_signal_is_declined():
    result = myomark.detect(filtered(emg(), RATE, {}), RATE, "lbp")
    assert (result.bursts, result.warnings) == ((), (ALL_ACTIVE,))
