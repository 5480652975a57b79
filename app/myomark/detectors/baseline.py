"""What the detectors that measure against rest share: finding it, and deciding by a threshold set from it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from myomark.detectors.conditioning import NO_SAMPLES, Conditioned
from myomark.detectors.detector import Stage
from myomark.detectors.parameters import Values
from myomark.detectors.tidying import tidy, to_bursts
from myomark.dsp.runs import Runs, find_runs
from myomark.dsp.windows import sliding_sum
from myomark.model.detection import Curve, Detection
from myomark.model.recording import Samples

LOWEST_RATE_HZ = 200.0
LI_AND_ARUIN = "Li X, Aruin AS. Muscle activity onset time detection using Teager-Kaiser energy operator."
Ranges = tuple[tuple[int, int], ...]

_PIECE_S = 0.025
_LENGTHS = (5, 12, 25, 50)
"""Of the stretches that are tried, in pieces."""
_QUIET_DB = 3.0
_AS_QUIET_DB = 1.0
_SHORTEST_GIVEN_S = 0.04
_FEWEST_GIVEN = 16

UNUSABLE = "The baseline is too short or holds no signal, so a quiet stretch was used instead."
PARTLY_UNUSABLE = "Some baseline stretches are too short or hold no signal. Their trials use a neighbour's."


@dataclass(frozen=True, eq=False)
class Trace:
    """A signal, or a statistic of it, with NaN in the gaps, and the stretches of it that are rest."""

    x: Samples
    rate: float
    baseline: Ranges
    """In order. Each sets the threshold from its own start to the next one's."""
    warnings: tuple[str, ...] = ()

    def at_rest(self, measure: Callable[[Samples], float]) -> Samples | float:
        """``measure`` of the baseline. With several stretches, that of its own stretch for each sample."""
        rests = [self.x[start:stop] for start, stop in self.baseline]
        rests = [rest[~np.isnan(rest)] for rest in rests]
        levels = [float(measure(rest)) if len(rest) else np.nan for rest in rests]
        if len(levels) == 1:
            return levels[0]
        borders = [0, *(start for start, _ in self.baseline[1:]), len(self.x)]
        return np.repeat(levels, np.diff(np.minimum(borders, len(self.x))))


def quiet_stretch(x: Samples, rate: float) -> tuple[int, int] | None:
    """Up to a second that is typical of the quietest level in ``x``, and has no NaN.

    The very quietest stretch would not do: it is quiet by chance, and so sets the threshold too low.
    """
    piece = max(round(_PIECE_S * rate), 1)
    pieces = x[: len(x) // piece * piece].reshape(-1, piece)
    power = np.einsum("ij,ij->i", pieces, pieces)
    power[power == 0] = np.nan
    best, quietest_db = None, np.inf
    for length in _LENGTHS:
        level_db = 10 * np.log10(sliding_sum(power, length) / length)
        starts = np.flatnonzero(~np.isnan(level_db))
        if len(starts) == 0:
            break
        typical_db = level_db[starts].min()
        for _ in range(3):
            quiet = starts[level_db[starts] < typical_db + _QUIET_DB]
            typical_db = np.median(level_db[quiet])
        quietest_db = min(quietest_db, typical_db)
        if typical_db > quietest_db + _AS_QUIET_DB:  # No rest lasts this long.
            break
        # A stretch that clips a burst or holds a spike can have a typical level, but not a typical peak.
        peak_db = 10 * np.log10(power[quiet[:, None] + np.arange(length)].max(axis=1))
        oddness = np.abs(level_db[quiet] - typical_db) + np.abs(peak_db - np.median(peak_db)) / 4
        first = int(quiet[np.round(oddness, 6).argmin()])
        margin = length // 10  # Where the foot of a burst would be.
        best = ((first + margin) * piece, (first + length - margin) * piece)
    return best


def _with_baseline(signal: Conditioned, values: Values) -> Trace | Detection:
    # Samples beyond twice the low-pass add nothing, and they are not independent, as the theory assumes.
    stride = max(int(signal.rate / (2 * values["lowpass_hz"]) + 0.7), 1) if values["lowpass_hz"] else 1
    x, rate = np.where(signal.gaps[::stride], np.nan, signal.x[::stride]), signal.rate / stride
    given = [(-(-start // stride), stop // stride) for start, stop in signal.baseline]
    fewest = max(_SHORTEST_GIVEN_S * rate, _FEWEST_GIVEN)
    usable = tuple((a, b) for a, b in given if np.count_nonzero(np.abs(x[a:b]) > 0) >= fewest)
    if usable:
        return Trace(x, rate, usable, (PARTLY_UNUSABLE,) if len(usable) < len(given) else ())
    found = quiet_stretch(x, rate)
    if found is None:
        return Detection(warnings=(NO_SAMPLES,))
    return Trace(x, rate, (found,), (UNUSABLE,) if given else ())


BASELINE = Stage(_with_baseline)
"""Follows conditioning. Thins the signal to about twice the low-pass frequency, and settles the baseline."""


def decide(trace: Trace, curve: Curve, values: Values, runs: Runs | None = None) -> Detection:
    """Bursts from ``runs`` of the trace's samples: by default, where the curve is above its threshold."""
    if runs is None:
        runs = find_runs(curve.values > curve.threshold)
    baseline = tuple((start / trace.rate, stop / trace.rate) for start, stop in trace.baseline)
    return Detection(to_bursts(tidy(runs, trace.rate, values), trace.rate), trace.warnings, curve, baseline)
