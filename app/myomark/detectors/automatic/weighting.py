"""The filter for timing edges, which favours the frequencies where bursts stand above rest.

For a Gaussian signal of spectrum S in noise of spectrum N, the log likelihood ratio is the energy
that passes a filter of power gain S / (N (S + N)). Its minimum-phase form is the one that responds
soonest, and never early.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from myomark.model.recording import Samples

_LENGTH_S = 0.032
_PADDING = 4
_MOST_FRAMES = 300
_FEWEST_FRAMES = 3
_WEAK_SNR = 3.0
"""The filter is made for a weak burst, because a strong one is easy to time with any."""
_LEAST_BURST = 0.1
"""Of the active spectrum. A smaller difference from rest is lost in the error of measuring both."""
_LEAST_NOISE = 0.03
"""Of the noise's mean. Whitening would otherwise blow up a band that the recorder's filter emptied."""


@dataclass(frozen=True, eq=False)
class Weighting:
    taps: Samples
    bandwidth_hz: float
    """Half the independent values that pass in a second."""


def design(
    x: Samples, rate: float, rest: NDArray[np.int64], active: NDArray[np.int64], band_hz: tuple[float, float]
) -> Weighting:
    """``rest`` and ``active`` are the samples of ``x`` round which each spectrum may be measured."""
    length = max(round(_LENGTH_S * rate), 16)
    hz = np.fft.rfftfreq(_PADDING * length, 1 / rate)
    band = hz**8 / (hz**8 + band_hz[0] ** 8) / (1 + (hz / band_hz[1]) ** 8) + 1e-6
    noise, both = (_spectrum(x, centres, length, band) for centres in (rest, active))
    burst = np.maximum(both - noise, _LEAST_BURST * both)
    noise += _LEAST_NOISE * (noise @ band) / band.sum()
    snr = burst / noise
    snr = snr / snr.max() + 1e-9
    snr *= _WEAK_SNR * (snr @ band) / (snr**2 @ band)
    passed = band * snr / (1 + snr)
    taps = _minimum_phase(passed / noise)[:length] * np.minimum(np.linspace(2, 0, length), 1)
    return Weighting(taps / np.linalg.norm(taps), float(passed.sum() ** 2 / (passed @ passed) * hz[1]))


def _spectrum(x: Samples, centres: NDArray[np.int64], length: int, band: Samples) -> Samples:
    """The mean over frames scaled to their median power, so that no spike rules it. Flat if too few."""
    starts = centres - length // 2
    starts = starts[(starts >= 0) & (starts + length <= len(x))]
    starts = starts[:: len(starts) // _MOST_FRAMES + 1]
    frames = x[starts[:, None] + np.arange(length)] * np.hanning(length + 2)[1:-1]
    spectra = np.abs(np.fft.rfft(frames[frames.any(axis=1)], _PADDING * length)) ** 2
    if len(spectra) < _FEWEST_FRAMES:
        return np.full(len(band), x @ x / len(x))
    powers = spectra @ band
    return np.asarray((spectra / powers[:, None]).mean(axis=0) * np.median(powers))


def _minimum_phase(power_gain: Samples) -> Samples:
    """By folding the cepstrum (Oppenheim and Schafer, Discrete-Time Signal Processing)."""
    cepstrum = np.fft.irfft(np.log(power_gain + 1e-6 * power_gain.max()) / 2)
    half = len(cepstrum) // 2
    cepstrum[1:half] *= 2
    cepstrum[half + 1 :] = 0
    return np.fft.irfft(np.exp(np.fft.rfft(cepstrum)))
