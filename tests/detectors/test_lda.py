import re

import numpy as np
import pytest
from scipy.stats import multivariate_normal

import myomark
from myomark.detectors.hudgins import Framing, counted
from myomark.detectors.methods import lda
from tests.analysis.works import RATE, signal

BY_SIZE = (-9.0, 10.0, 0.0, 0.0, 0.0)
"""Active where the mean absolute value is about 2.5 times rest's."""
X = signal([(0, 0.5), (2, 2.5), (4.5, 5)], 5)


def edges(x, **parameters):
    return np.array([(b.onset, b.offset) for b in myomark.detect(x, RATE, "lda", **parameters).bursts])


def test_hudgins_features_of_a_sine():
    x = 3 * np.sin(2 * np.pi * 20 * (np.arange(30_000) + 0.3) / 10_000)
    middle = counted(x, Framing(10_000, 10_000), dead_zone=0)[1]
    assert middle == pytest.approx([2 * 3 / np.pi, 4 * 3 * 20 / 10_000, 40 / 10_000, 40 / 10_000], rel=1e-3)
    assert counted(x, Framing(10_000, 10_000), dead_zone=1)[1, 2:].tolist() == [0, 0]


def test_the_weights_give_the_log_odds_of_two_gaussians_with_one_covariance():
    rng, covariance = np.random.default_rng(0), [[1, 0.5], [0.5, 2]]
    rest, burst = multivariate_normal([0, 0], covariance), multivariate_normal([2, -1], covariance)
    features = np.vstack((rest.rvs(60_000, rng), burst.rvs(20_000, rng)))
    learnt = lda.learn(features, np.arange(80_000) >= 60_000)
    points = np.array([[0.0, 0], [1, 1], [2, -1]])
    expected = burst.logpdf(points) - rest.logpdf(points) + np.log(1 / 3)
    assert lda.log_odds(points, learnt) == pytest.approx(expected, abs=0.08)


def test_bursts_reach_the_ends_and_ignore_scale_and_offset():
    found = edges(X, weights=BY_SIZE)
    assert found == pytest.approx(np.array([(0, 0.5), (2, 2.5), (4.5, 5)]), abs=0.025)
    assert (found[0, 0], found[-1, 1]) == (0, 5)
    assert edges(1e-6 * X + 0.04, weights=BY_SIZE).tolist() == found.tolist()


def test_a_gap_is_no_burst():
    x = X.copy()
    x[3000:3500] = np.nan
    assert len(edges(x, weights=BY_SIZE)) == 3


@pytest.mark.parametrize(
    ("x", "weights", "words"),
    [
        (X, (), "not been trained.*Review > Train detector"),
        (X, (1.0, 2.0), "not been trained"),
        (np.column_stack((X, X[::-1])), BY_SIZE, "trained on 1 channel.*given 2.*Review > Train detector"),
        (np.zeros(5000), BY_SIZE, "flat"),
        (X[:20], BY_SIZE, "too short"),
    ],
)
def test_what_it_cannot_judge_gets_a_warning_and_no_bursts(x, weights, words):
    found = myomark.detect(x, RATE, "lda", weights=weights)
    assert found.bursts == ()
    assert re.search(words, found.warnings[0])
