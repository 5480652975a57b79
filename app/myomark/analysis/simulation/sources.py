"""The parts of a simulated recording: muscle activity, and what interferes with it."""

from __future__ import annotations

import numpy as np

from myomark.model.detection import Span
from myomark.model.recording import Samples

Rng = np.random.Generator


def shaped_noise(rng: Rng, n_samples: int, rate: float, low_hz: float = 80, high_hz: float = 120) -> Samples:
    """White noise through the EMG shaping filter of Shwedyk et al. 1977, with a variance of 1."""
    s = 1j * np.fft.rfftfreq(n_samples, 1 / rate)
    gain = np.abs(s / ((s + low_hz) * (s + high_hz) ** 2))
    emg = np.fft.irfft(gain * np.fft.rfft(rng.standard_normal(n_samples)), n_samples)
    return np.asarray(emg / emg.std())


def trapezoid(times: Samples, span: Span, rise_s: float, fall_s: float) -> Samples:
    """1 inside ``span`` and 0 outside it. The ramps lie inside."""
    inside = (times >= span[0]) & (times < span[1])
    rise = (times - span[0]) / rise_s if rise_s else 1.0
    fall = (span[1] - times) / fall_s if fall_s else 1.0
    return np.where(inside, np.minimum(np.minimum(rise, fall), 1.0), 0.0)
