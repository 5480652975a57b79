"""Short-time power in Mel bands or FFT bins (Liu, Ying, Rymer and Zhou 2015, equation 19)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from myomark.dsp.runs import Mask
from myomark.model.recording import Samples

_CHUNK_SAMPLES = 1 << 16
_LEAST_KEPT = 0.25


def mel_edges(top_hz: float, count: int) -> Samples:
    """The ``count + 1`` edges of bands that are equally wide on the Mel scale, from 0 to ``top_hz``."""
    return np.asarray(700 * ((1 + top_hz / 700) ** (np.arange(count + 1) / count) - 1))


@dataclass(frozen=True, eq=False)
class Bands:
    """How a signal is cut into frames, and each frame's spectrum into bands."""

    rate: float
    length: int
    hop: int
    bins: NDArray[np.int64]
    """Band ``j`` holds the FFT bins from ``bins[j]`` up to ``bins[j + 1]``."""
    edges_hz: Samples

    @classmethod
    def of(cls, rate: float, frame_ms: float, step_ms: float, top_hz: float, count: int | None) -> Bands:
        """``count`` Mel bands, less any too narrow to hold a bin. With ``None``, a band for each bin."""
        length, hop = max(round(frame_ms * rate / 1000), 4), max(round(step_ms * rate / 1000), 1)
        centres = np.fft.rfftfreq(length, 1 / rate)
        top_hz = max(min(top_hz, rate / 2), centres[2])
        centres = centres[centres <= top_hz * (1 + 1e-9)]
        if count is None:
            edges = np.clip((np.arange(len(centres) + 1) - 0.5) * rate / length, 0, rate / 2)
        else:
            edges = mel_edges(top_hz, count)
        bins = np.searchsorted(centres, edges)
        bins[-1] = len(centres)
        # The bins at 0 Hz and at half the rate have no phase, so their power is too erratic to stand alone.
        inner = (np.diff(bins, append=len(centres) + 1) > 0) & (bins > 1) & (2 * bins < length)
        inner[[0, -1]] = True
        return cls(rate, length, hop, bins[inner], edges[inner])

    @property
    def count(self) -> int:
        return len(self.bins) - 1

    @property
    def start(self) -> float:
        """The time of the first frame's centre."""
        return self.length / 2 / self.rate

    @property
    def step(self) -> float:
        return self.hop / self.rate

    @property
    def window(self) -> Samples:
        return np.hanning(self.length + 2)[1:-1]

    def n_frames(self, n_samples: int) -> int:
        return max((n_samples - self.length) // self.hop + 1, 0)

    def log_power(self, x: Samples, gaps: Mask) -> Samples:
        """Frames by bands, in dB, of a signal that is 0 in its gaps. A frame that is mostly gap is NaN."""
        power = np.empty((self.n_frames(len(x)), self.count))
        if len(power) == 0:
            return power
        frames, window = sliding_window_view(x, self.length)[:: self.hop], self.window
        chunk = max(_CHUNK_SAMPLES // self.length, 1)
        for first in range(0, len(power), chunk):
            spectra = np.fft.rfft(frames[first : first + chunk] * window)[:, : self.bins[-1]]
            power[first : first + chunk] = np.add.reduceat(
                spectra.real**2 + spectra.imag**2, self.bins[:-1], 1
            )
        power /= np.diff(self.bins) * (window @ window)
        if gaps.any():
            in_gap = sliding_window_view(gaps, self.length)[:: self.hop]
            touched = np.flatnonzero(in_gap.any(axis=1) & ~in_gap.all(axis=1))
            kept = (~in_gap[touched] * window**2).sum(axis=1) / (window @ window)
            power[touched] /= np.where(kept > _LEAST_KEPT, kept, np.nan)[:, None]
        power[power == 0] = np.nan
        return 10 * np.log10(power)
