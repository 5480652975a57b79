"""The first stage: all that can be measured of a channel before the sensitivity is known."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from myomark.detectors import quality
from myomark.detectors.automatic import weighting
from myomark.detectors.automatic.changepoint import Indices, Power
from myomark.detectors.automatic.cleaning import (
    BREAK_S,
    Cleaned,
    clean,
    find_beats,
    forward_band_pass,
    frame_means,
    unfiltered,
)
from myomark.detectors.automatic.rest import Rest, find_rest
from myomark.detectors.conditioning import NO_EMG, NO_SAMPLES, SHORTEST_SIGNAL_S, check_band
from myomark.detectors.detector import Signal
from myomark.detectors.parameters import Values
from myomark.dsp.runs import Runs, drop_short, find_runs
from myomark.model.detection import Detection
from myomark.model.recording import Floats, Samples

FRAME_S = 0.01
FINDING_BAND_HZ = (50.0, 350.0)
"""Above most of the heart and of cable movement, and below where only noise is left."""
TIMING_BAND_HZ = (30.0, 500.0)
_LEFT_OF_HEART = 0.1
"""The share of a heartbeat's power that subtracting its usual shape may leave."""
_ACTIVE_DB = 4.0
_SILENCE = 1e-13
"""Of the unfiltered power. Anything weaker is rounding error."""


@dataclass(frozen=True, eq=False)
class Evidence:
    height_db: Floats
    """Each frame's level above rest. NaN in gaps."""
    step: float
    spread_db: float
    typical_db: float
    power: Power
    start: float
    """Where the first frame and the first cell begin, in seconds."""
    duration: float
    breaks: Runs
    """The gaps so long that what follows may be another trial, in cells."""
    warnings: tuple[str, ...]


def gather(signal: Signal, values: Values) -> Evidence | Detection:
    check_band(values)
    whole = unfiltered(signal.x, signal.rate, remove_hum=values["remove_hum"])
    if isinstance(whole, Detection):
        return whole
    cleaned = clean(whole, force_ecg=values["remove_ecg"])
    rate = cleaned.rate
    hop = max(round(FRAME_S * rate), 2)
    step = hop / rate
    present = 1 - frame_means(cleaned.gaps, hop)
    usable = np.flatnonzero(present > 0.5)
    if len(usable) * step < SHORTEST_SIGNAL_S / 2:
        return Detection(warnings=(NO_SAMPLES,))

    def frame_power(x: Samples) -> Samples:
        passed = forward_band_pass(x, rate, *narrowed(FINDING_BAND_HZ, rate, values))
        return frame_means(passed * passed, hop)[usable] / present[usable]

    level = frame_power(cleaned.x)
    silence = _SILENCE * float(np.einsum("i,i", whole.x, whole.x)) / len(whole.x)
    if np.percentile(level, 90) <= silence:
        return Detection(warnings=(NO_EMG,))
    rest = find_rest(10 * np.log10(level + silence), step)
    floor = 10 ** (rest.floor_db / 10)
    height = np.full(len(present), np.nan, dtype=np.float32)
    height[usable] = rest.height_db
    artefact = quality.ECG
    if cleaned.heart is not None:
        from scipy.ndimage import maximum_filter1d

        left = _LEFT_OF_HEART * maximum_filter1d(frame_power(cleaned.heart), 3)
        height[usable] -= 10 * np.log10(1 + left / floor)
        beats = np.searchsorted(usable, find_beats(cleaned.heart, rate).mean(axis=1) / hop)
        if not quality.is_heart(beats.clip(max=len(usable) - 1), rest.resting):
            artefact = quality.MOVEMENT

    power = _timing_power(cleaned, rest, usable, hop, silence, narrowed(TIMING_BAND_HZ, rate, values))
    resting = (usable[rest.resting] + 0.5) * step
    warnings = {
        quality.CLIPPED: quality.is_clipped(signal.x, whole.missing),
        quality.STUCK: quality.is_stuck(signal.x, signal.rate, whole.gaps),
        quality.HUM: quality.has_heavy_hum(signal.x, whole.x, signal.rate, resting),
        artefact: cleaned.heart is not None,
        quality.NO_REST: quality.lacks_rest(cleaned.x, rate, len(resting) * step, rest.typical_db),
    }
    return Evidence(
        height,
        step,
        rest.spread_db,
        rest.typical_db,
        power,
        cleaned.start,
        len(signal.x) / signal.rate,
        np.round(drop_short(find_runs(cleaned.gaps), BREAK_S * rate) / rate / power.step).astype(np.int64),
        tuple(text for text, applies in warnings.items() if applies),
    )


def narrowed(band_hz: tuple[float, float], rate: float, values: Values) -> tuple[float, float]:
    """A band within the user's filters, and lower where a slow rate would leave little of it."""
    high = min(band_hz[1], values["lowpass_hz"] or np.inf)
    low = max(min(band_hz[0], min(high, rate / 2) / 3), min(values["highpass_hz"], 0.4 * rate))
    return low, max(high, 1.1 * low)


def _timing_power(
    cleaned: Cleaned, rest: Rest, usable: Indices, hop: int, silence: float, band_hz: tuple[float, float]
) -> Power:
    """The weighted power, over a floor that has the course of ``rest``'s and this band's own level."""
    active = rest.height_db > max(4 * rest.spread_db, _ACTIVE_DB)
    quiet = rest.resting & ~active if (rest.resting & ~active).any() else rest.resting
    centres = usable * hop + hop // 2
    weights = weighting.design(cleaned.x, cleaned.rate, centres[quiet], centres[active], band_hz)
    squares = np.convolve(cleaned.x, weights.taps)[: len(cleaned.x)]
    squares *= squares
    squares += silence
    floor = 10 ** (rest.floor_db / 10)
    at_rest = (frame_means(squares, hop)[usable] / floor)[quiet]
    floor *= at_rest[at_rest <= 4 * np.median(at_rest)].mean()
    frames = np.arange(len(squares) // hop + 1)
    squares /= np.repeat(np.interp(frames, usable, floor), hop)[: len(squares)]
    squares[cleaned.gaps] = 1
    return Power.of(squares, cleaned.rate, weights)
