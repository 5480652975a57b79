"""The posterior of an edge's time, given the power near it.

Before an onset the signal has the variance of rest. From it, the amplitude climbs along a ramp of unknown
length to the burst's level. An offset is the same with time reversed.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from myomark.detectors.automatic.cleaning import frame_means
from myomark.detectors.automatic.weighting import Weighting
from myomark.dsp.compiled import compiled
from myomark.model.recording import Floats, Samples

Indices = NDArray[np.int64]

_CELL_RATE_HZ = 1000
_RAMPS = ((0.0, 1.0), (0.05, 0.5), (0.012, 0.0), (0.025, 0.0), (0.06, 0.0))
"""The seconds that each takes, and the share of the full amplitude that it starts from.

They are a step, a step of the first motor units with the rest to follow, and three climbs from nothing.
"""
_RAMP_PRIOR = (0.72, 0.19, 0.04, 0.04, 0.01)
_PRIOR_BURSTS = 1.0
"""How many of a channel's own edges count for as much as the prior."""
_REACH_S = 0.08
_BEYOND_S = 0.1
_LOCAL_REST_S = 0.22
_LOCAL_SHARE = 0.8
_UNSEEN = 1e-4
"""Power this far (40 dB) below a burst doesn't show beside it, and is mostly the recorder's ringing."""
_LEAST_GAIN = 0.5
_TEMPER = 0.7
"""Real EMG is spikier than Gaussian noise, so each value counts for a little less."""


@dataclass(frozen=True, eq=False)
class Power:
    """Weighted power in cells of about a millisecond, as a multiple of rest's."""

    cells: Floats
    step: float
    weight: float
    """Half the independent values in a cell."""
    rises: Samples
    """Ramps by cells: the share of a burst's power that has come through the filter since its onset."""
    falls: Samples
    """The same for offsets, back in time from where the filter's echo ends."""
    echo: float
    """How many cells that is after the offset."""

    @classmethod
    def of(cls, squares: Samples, rate: float, weighting: Weighting) -> Power:
        """``squares`` are those of the weighted signal, over their mean at rest."""
        size, energy = max(int(rate // _CELL_RATE_HZ), 1), weighting.taps**2
        times = np.arange(1, round(max(_RAMPS)[0] * rate) + len(energy)) / rate
        ramps = [np.interp(times, (0, seconds), (share, 1)) ** 2 for seconds, share in _RAMPS]
        echo = energy[: np.searchsorted(np.cumsum(energy), 1 - _UNSEEN) + 1]
        rises, falls = (
            np.array([frame_means(np.convolve(ramp, spread)[: len(times)], size) for ramp in ramps])
            for spread in (energy, echo[::-1])
        )
        weight = min(_TEMPER * weighting.bandwidth_hz, rate / 2) * size / rate
        cells = frame_means(squares, size).astype(np.float32)
        return cls(cells, size / rate, weight, rises, falls, len(echo) / size)


def place_onsets(power: Power, guesses: Indices, rest_from: Indices, active_to: Indices) -> Samples:
    """Each onset's 5, 50 and 95 % points, in cells. Only cells from ``rest_from`` to ``active_to`` count."""
    return _place(power, guesses, rest_from, active_to)


def place_offsets(power: Power, guesses: Indices, active_from: Indices, rest_to: Indices) -> Samples:
    """Each offset's median, in cells."""
    end = len(power.cells)
    mirrored = replace(power, cells=power.cells[::-1], rises=power.falls)
    return end - _place(mirrored, end - guesses, end - rest_to, end - active_from)[:, 1] - power.echo


def _place(power: Power, guesses: Indices, lows: Indices, highs: Indices) -> Samples:
    cells = power.cells
    reach = max(round(_REACH_S / power.step), 1)
    around = np.arange(-reach, reach + round(_BEYOND_S / power.step))
    near = _gather(cells, guesses[:, None] + around, lows, highs)
    level = np.nanmean(near[:, reach:], axis=1)
    rest = _local_rest(cells, power.step, guesses - reach // 4, lows) + _UNSEEN * level
    gains = np.maximum(level / rest - 1, _LEAST_GAIN)
    firsts, stops = np.maximum(lows - guesses + reach, 0), np.minimum(highs - guesses + reach, len(around))
    lasts = np.minimum((reach + stops) // 2 + 1, 2 * reach)
    scores = np.full((len(guesses), len(power.rises), 2 * reach), -np.inf)
    _log_ratios(near / rest[:, None], firsts, lasts, stops, gains, power.rises, power.weight, scores)
    likelihood = np.exp(np.maximum(scores - scores.max(axis=(1, 2), keepdims=True), -50).astype(np.float32))
    posterior = np.einsum("er,ert->et", _ramp_priors(likelihood.sum(axis=2)), likelihood)
    return (guesses - reach - 0.5)[:, None] + _quantiles(posterior, (0.05, 0.5, 0.95))


def _gather(cells: Floats, at: Indices, lows: Indices, highs: Indices) -> Samples:
    """A row of cells for each edge, with NaN outside its limits."""
    inside = (at >= lows[:, None]) & (at < highs[:, None])
    return np.where(inside, cells[np.clip(at, 0, len(cells) - 1)].astype(np.float64), np.nan)


def _local_rest(cells: Floats, step: float, stops: Indices, lows: Indices) -> Samples:
    """The median power just ahead of each edge, where that is plainly above the channel's rest."""
    size = max(round(0.01 / step), 1)
    count = max(round(_LOCAL_REST_S / step / size), 1)
    ahead = _gather(cells, stops[:, None] + np.arange(-count * size, 0), lows, stops)
    frames = np.sort(ahead.reshape(len(stops), count, size).mean(axis=2), axis=1)
    median = frames[np.arange(len(stops)), np.isfinite(frames).sum(axis=1) // 2]
    return np.asarray(np.fmax(_LOCAL_SHARE * median, 1))


@compiled
def _log_ratios(
    near: Samples,
    firsts: Indices,
    lasts: Indices,
    stops: Indices,
    gains: Samples,
    rises: Samples,
    weight: float,
    scores: Samples,
) -> None:
    """Fills ``scores[edge, ramp, time]`` with the log likelihood ratio of that onset to none.

    A cell of power p, where the burst adds g times the power of rest, gives p g / (1 + g) - ln(1 + g).
    """
    plateau = np.zeros(near.shape[1] + 1)
    for edge in range(len(gains)):
        first, last, stop, gain = firsts[edge], lasts[edge], stops[edge], gains[edge]
        slope, cost = weight * gain / (1 + gain), weight * np.log1p(gain)
        plateau[stop] = 0
        for cell in range(stop - 1, first - 1, -1):
            plateau[cell] = plateau[cell + 1] + slope * near[edge, cell] - cost
        for ramp in range(len(rises)):
            row, length = scores[edge, ramp, first:last], 0
            while length < rises.shape[1] and rises[ramp, length] < 0.98:
                length += 1
            for time in range(len(row)):
                row[time] = plateau[min(first + time + length, stop)]
            for since in range(length):
                part = gain * rises[ramp, since]
                slope, cost = weight * part / (1 + part), weight * np.log1p(part)
                later = near[edge, first + since : stop]
                for time in range(min(len(row), len(later))):
                    row[time] += slope * later[time] - cost


def _ramp_priors(evidence: Floats) -> Samples:
    """For each edge, how common each ramp is among the others (by EM): a muscle's bursts start alike."""
    counts = np.zeros(evidence.shape)
    for _ in range(10):
        priors = _PRIOR_BURSTS * np.array(_RAMP_PRIOR) + counts.sum(axis=0) - counts
        counts = priors * evidence
        counts /= counts.sum(axis=1, keepdims=True)
    return np.asarray(priors)


def _quantiles(density: Floats, shares: tuple[float, ...]) -> Samples:
    """For each row of a histogram whose bin ``i`` spans ``i`` to ``i + 1``."""
    total = np.cumsum(density, axis=1)
    wanted = total[:, -1:] * np.array(shares)
    bins = (total[:, None, :] < wanted[:, :, None]).sum(axis=2)
    over = (np.take_along_axis(total, bins, 1) - wanted) / np.take_along_axis(density, bins, 1)
    return np.asarray(bins + 1 - over)
