"""Stretches that hold no signal: NaN, and the constant runs that dropouts and saturation leave."""

from __future__ import annotations

import math

import numpy as np

from myomark.dsp.runs import Mask, Runs, drop_short, find_runs, to_mask
from myomark.model.recording import Samples

STUCK_S = 0.02
"""A signal that stands still for this long has dropped out or is saturated."""
_SURELY_STUCK_S = 0.5
_FEWEST_STUCK = 8
_OFFSET_SPREADS = 20


def stuck_samples(rate: float) -> int:
    """The length of the shortest constant run that can count as a gap."""
    return max(round(STUCK_S * rate), _FEWEST_STUCK)


def find_gaps(x: Samples, rate: float) -> Mask:
    """True where a sample says nothing of the muscle."""
    gaps = ~np.isfinite(x) | _zeros_off_offset(x)
    runs = _stuck_runs(x, rate)
    return gaps | to_mask(runs, len(x)) if len(runs) else gaps


def bridge(x: Samples, gaps: Mask) -> Samples:
    """A copy with a straight line across each gap, so that a filter meets no step there."""
    if gaps.all():
        return np.zeros(len(x))
    bridged = x.copy()
    if gaps.any():
        banks = np.unique(find_runs(gaps) - (1, 0))
        banks = banks[(banks >= 0) & (banks < len(x))]
        bridged[gaps] = np.interp(np.flatnonzero(gaps), banks, x[banks])
    return bridged


def _stuck_runs(x: Samples, rate: float) -> Runs:
    runs = find_runs(x[1:] == x[:-1])
    runs[:, 1] += 1
    lengths = runs[:, 1] - runs[:, 0]
    sure = max(_SURELY_STUCK_S * rate, _FEWEST_STUCK)
    brief = lengths[lengths < sure]
    if len(brief) == 0:
        return runs
    # A coarse converter repeats values at rest. Ask for a run that its repeats can't explain.
    others = len(x) - lengths[lengths >= sure].sum()
    repeat = min(math.sqrt(np.minimum(brief - 1, _FEWEST_STUCK).sum() / max(others, 1)), 0.999)
    by_chance = math.log(1e-12) / math.log(repeat)
    return drop_short(runs, sure if repeat > 0.5 else min(max(stuck_samples(rate), by_chance), sure))


def _zeros_off_offset(x: Samples) -> Mask:
    """Lost samples written as 0, in a signal that lies far from 0."""
    zeros: Mask = x == 0
    if zeros.any():
        some = x[:: max(len(x) // 5000, 1)]
        some = some[np.isfinite(some) & (some != 0)]
        if len(some):
            low, middle, high = np.percentile(some, (5, 50, 95))
            if abs(middle) > _OFFSET_SPREADS * (high - low) / 4:
                return zeros
    return np.zeros(len(x), dtype=bool)
