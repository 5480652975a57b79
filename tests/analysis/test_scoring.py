import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from myomark.analysis.scoring import MISS_MS, latencies_ms, match, pooled, score

spans = st.lists(st.tuples(st.integers(0, 40), st.integers(1, 15)).map(lambda s: (s[0], sum(s))), max_size=8)


def test_the_best_overlap_pairs_first_and_no_burst_pairs_twice():
    reference, found = [(5, 6), (0, 4)], [(0, 1), (1, 4), (5.9, 9)]
    assert match(reference, found).tolist() == [[1, 1]]
    assert match(reference, found, 0).tolist() == [[0, 2], [1, 1]]
    assert match([], found).shape == match([(0, 1)], [(1, 2)], 0).shape == (0, 2)


@given(spans, spans, st.sampled_from((0, 0.5)))
def test_no_pair_that_overlaps_enough_is_left_over(reference, found, least):
    def enough(a, b):
        return (min(a[1], b[1]) - max(a[0], b[0])) / (max(a[1], b[1]) - min(a[0], b[0])) > least

    pairs = match(reference, found, least)
    assert len(set(pairs[:, 0])) == len(set(pairs[:, 1])) == len(pairs)
    assert all(enough(reference[i], found[j]) for i, j in pairs)
    left = (
        [s for i, s in enumerate(side) if i not in pairs[:, n]] for n, side in enumerate((reference, found))
    )
    ours, theirs = left
    assert not any(enough(a, b) for a in ours for b in theirs)


def test_latency_is_to_the_nearest_edge_and_capped():
    np.testing.assert_allclose(latencies_ms([1, 2, 9], [2.03, 0.99, 1.9]), [10, 30, MISS_MS])
    assert latencies_ms([1], []).tolist() == [MISS_MS]


def test_a_worked_score():
    one = score([(1, 3), (5, 6)], [(1.5, 3), (8, 9)], 10)
    assert (one.matched, one.missed, one.extra, one.f1) == (1, 1, 1, 0.5)
    assert (one.true_positive_rate, one.false_positive_rate, one.accuracy) == pytest.approx(
        (0.5, 1 / 7, 0.75)
    )
    both = pooled([one, score([(0, 1)], [(0, 1)], 10)])
    assert (both.f1, both.accuracy, len(both.onset_ms)) == pytest.approx((2 / 3, 0.875, 3))
    assert math.isnan(score([], [], 10).f1)
