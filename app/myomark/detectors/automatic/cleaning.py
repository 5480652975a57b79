"""Takes out what is not muscle. Filters run forwards only: ringing ahead of a burst would start it early."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from myomark.detectors.conditioning import Conditioned
from myomark.dsp.ecg import remove_ecg
from myomark.dsp.filters import band_sections
from myomark.dsp.gaps import bridge
from myomark.dsp.runs import Mask, fill_gaps, find_runs
from myomark.model.recording import Samples

_ENOUGH_RATE_HZ = 2000
_DRIFT_HZ = 10.0
_WITHIN_BEAT_S = 0.05
_ABOVE_HEART_HZ = 50.0
_MOST_LEFT_OF_BEAT = 0.5
_MOST_ABOVE_HEART = 0.15


@dataclass(frozen=True, eq=False)
class Cleaned:
    x: Samples
    """0 in the gaps."""
    rate: float
    start: float
    """The time of the first sample, which is above 0 if samples were averaged to lower the rate."""
    gaps: Mask
    heart: Samples | None
    """The heartbeats that were subtracted, if any."""


def clean(unfiltered: Conditioned, *, force_ecg: bool = False) -> Cleaned:
    """The signal at under 4 kHz, less its drift and any heartbeats that are plainly there."""
    x, rate, gaps = bridge(unfiltered.x, unfiltered.gaps), unfiltered.rate, unfiltered.gaps
    factor = max(int(rate // _ENOUGH_RATE_HZ), 1)
    start, rate = (factor - 1) / 2 / rate, rate / factor
    if factor > 1:
        x, gaps = frame_means(x, factor), frame_means(gaps, factor) > 0
    x -= x[0]
    x = forward_band_pass(x, rate, _DRIFT_HZ, 0)
    if (heart := _find_heart(x, rate, force_ecg)) is not None:
        x -= heart
    x[gaps] = 0
    return Cleaned(x, rate, start, gaps, heart)


def frame_means(x: Samples | Mask, length: int) -> Samples:
    """The mean of each whole ``length`` samples."""
    return x[: len(x) // length * length].reshape(-1, length) @ np.full(length, 1 / length)


def forward_band_pass(x: Samples, rate: float, highpass_hz: float, lowpass_hz: float) -> Samples:
    from scipy.signal import sosfilt

    sections = band_sections(rate, highpass_hz, lowpass_hz)
    return np.asarray(sosfilt(sections, x)) if len(sections) else x


def _find_heart(x: Samples, rate: float, force: bool) -> Samples | None:
    """The shape that recurs at a heart's pace, if it is slow and explains most of what it lies on."""
    left = remove_ecg(x, rate)
    if left is x:
        return None
    heart = x - left
    beats = fill_gaps(find_runs(heart != 0), _WITHIN_BEAT_S * rate).tolist()
    explained = [left[a:b] @ left[a:b] < _MOST_LEFT_OF_BEAT * (x[a:b] @ x[a:b]) for a, b in beats]
    fast = forward_band_pass(heart, rate, _ABOVE_HEART_HZ, 0)
    plain = sum(explained) > len(beats) / 2 and fast @ fast < _MOST_ABOVE_HEART * (heart @ heart)
    return heart if plain or force else None
