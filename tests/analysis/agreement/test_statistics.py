import numpy as np
import pytest

from myomark.analysis.agreement.statistics import bland_altman, icc, kappa

# Shrout and Fleiss (1979): six targets rated by four judges.
JUDGED = [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]]
# Bland and Altman (1986): the first peak flow of 17 people by each of two meters, in l/min.
WRIGHT = [494, 395, 516, 434, 476, 557, 413, 442, 650, 433, 417, 656, 267, 478, 178, 423, 427]
MINI = [512, 430, 520, 428, 500, 600, 364, 380, 658, 445, 432, 626, 260, 477, 259, 350, 451]


def test_icc_of_shrout_and_fleiss():
    found = icc(JUDGED)
    assert found.value == pytest.approx(0.29, abs=0.001)
    # The interval is the one that R's psych::ICC prints for these data.
    assert (round(found.interval[0], 3), round(found.interval[1], 2)) == (0.019, 0.76)


def test_a_constant_shift_lowers_the_icc_by_its_closed_form():
    x = np.array([100.0, 140, 180, 260, 300])
    found = icc(np.column_stack((x, x + 50)))
    assert found.value == pytest.approx(x.var(ddof=1) / (x.var(ddof=1) + 50**2 / 2))
    assert 0 < found.interval[0] < found.value < found.interval[1] < 1


def test_icc_is_one_for_identical_ratings_and_undefined_without_spread():
    assert icc([[1.1, 1.1], [2.2, 2.2], [4.7, 4.7]]).interval == (1, 1)
    assert icc([[0.1, 0.3]] * 5) is None
    assert icc([[1, 2], [3, 4]]) is None


def test_limits_of_bland_and_altman():
    found = bland_altman(np.subtract(WRIGHT, MINI))
    assert (found.bias, found.sd) == pytest.approx((-2.1, 38.8), abs=0.05)
    assert found.bias_interval == pytest.approx((-22.0, 17.8), abs=0.06)
    # The paper prints -79.7 and 75.5, at 2 SD. Ours lie at 1.96.
    assert found.limits == pytest.approx((-79.7 + 0.04 * 38.8, 75.5 - 0.04 * 38.8), abs=0.1)
    assert bland_altman([3.0]) is None


def test_kappa_of_cohen():
    assert kappa([[88, 14, 18], [10, 40, 10], [2, 6, 12]]) == pytest.approx((0.70 - 0.41) / (1 - 0.41))


def test_kappa_is_undefined_with_one_category_or_nothing():
    assert kappa([[5, 0], [0, 0]]) is None
    assert kappa([[0, 0], [0, 0]]) is None
