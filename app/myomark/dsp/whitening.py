"""Autoregressive whitening, its order chosen by the Ljung-Box test (Rasool, Iqbal and White 2012)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from myomark.model.recording import Samples

LAGS = 20
_CONFIDENCE = 0.95
_SAMPLES_PER_COEFFICIENT = 10
_FLOOR = 0.01
"""White noise added to the fit, as a share of the power. The filter then can't blow up an empty stop band."""


def whitening_filter(stretches: Sequence[Samples], highest_order: int) -> Samples:
    """Taps (1, a1 ... ap) of the lowest order whose residual passes as white, or else of the highest."""
    from scipy.special import chdtri

    count = sum(map(len, stretches))
    highest_order = min(highest_order, count // _SAMPLES_PER_COEFFICIENT)
    lags = max(min(LAGS, count // 4), 1)
    correlation = autocorrelation(stretches, highest_order + lags)
    correlation[0] *= 1 + _FLOOR
    both_sides = np.concatenate((correlation[:0:-1], correlation))
    limit, taps, error = chdtri(lags, 1 - _CONFIDENCE), np.ones(1), correlation[0]
    for order in range(1, highest_order + 1):
        # Filtering the autocorrelation both ways gives the residual's, without filtering the signal.
        residual = np.convolve(both_sides, np.convolve(taps, taps[::-1]), "same")[len(correlation) - 1 :]
        if ljung_box(residual[1 : lags + 1] / residual[0], count) < limit:
            break
        reflection = -(taps @ correlation[order:0:-1]) / error  # The Levinson-Durbin recursion.
        taps = np.append(taps, 0)
        taps, error = taps + reflection * taps[::-1], error * (1 - reflection**2)
    return taps


def autocorrelation(stretches: Sequence[Samples], lags: int) -> Samples:
    """At lags 0 to ``lags``, over zero-mean stretches. No product spans two of them."""
    x = np.concatenate([part for stretch in stretches for part in (stretch, np.zeros(lags))])
    sums = np.correlate(x, x[: len(x) - lags], "valid")
    return np.asarray(sums / sums[0])


def ljung_box(correlations: Samples, count: int) -> float:
    """Q, from the autocorrelation of ``count`` samples at lags 1, 2... Chi-squared if they are white."""
    lags = np.arange(1, len(correlations) + 1)
    return float(count * (count + 2) * (correlations**2 / (count - lags)).sum())
