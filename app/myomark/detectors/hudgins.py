"""Hudgins, Parker and Scott's (1993) time-domain features, in sliding windows."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from myomark.detectors.conditioning import Conditioned
from myomark.model.recording import Samples

FEATURES = ("mean absolute value", "waveform length", "zero crossings", "slope sign changes")
_REST_QUANTILE = 0.1
_FLOOR = 0.1
"""A window quieter than this share of rest counts as this, so that a dropout is no outlier."""


@dataclass(frozen=True)
class Framing:
    """Windows of ``length`` samples, every ``hop``."""

    length: int
    hop: int

    @classmethod
    def of(cls, rate: float, window_ms: float, step_ms: float) -> Framing:
        return cls(max(round(window_ms * rate / 1000), 4), max(round(step_ms * rate / 1000), 1))

    def means(self, x: NDArray[np.generic]) -> Samples:
        sums: Samples = np.concatenate(([0.0], np.cumsum(x, dtype=np.float64)))
        return (sums[self.length :: self.hop] - sums[: -self.length : self.hop]) / self.length


def counted(x: Samples, framing: Framing, dead_zone: float) -> Samples:
    """Windows by ``FEATURES``, as means per sample. Steps under ``dead_zone`` are no crossing or turn."""
    before = np.diff(x, prepend=x[0])
    after = np.append(before[1:], 0.0)
    size = np.abs(before)
    crossings = (x * (x - before) < 0) & (size >= dead_zone)
    turns = (before * after < 0) & (np.maximum(size, np.abs(after)) >= dead_zone)
    return np.column_stack([framing.means(each) for each in (np.abs(x), size, crossings, turns)])


def relative(channel: Conditioned, framing: Framing) -> Samples:
    """The features, freed of the signal's scale, with NaN for windows that touch a gap.

    The two amplitudes are logarithms of their ratio to rest, which makes their spread alike in rest and
    activity, as a pooled covariance assumes. The two counts are per millisecond.
    """
    whole = framing.means(channel.gaps) == 0
    if not whole.any():
        return np.full((len(whole), len(FEATURES)), np.nan)
    x = channel.x
    sizes = [framing.means(np.abs(each))[whole] for each in (x, np.diff(x, prepend=x[0]))]
    rest = np.maximum(np.quantile(sizes, _REST_QUANTILE, axis=1), np.finfo(np.float32).tiny)
    features = counted(x, framing, dead_zone=rest[1])
    features[:, :2] = np.log(np.maximum(features[:, :2] / rest, _FLOOR))
    features[:, 2:] *= channel.rate / 1000
    features[~whole] = np.nan
    return features
