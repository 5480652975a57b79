"""The default detector: power against the spread of rest, then a change point for each edge."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from myomark.detectors.automatic.snap import snap_edge
from myomark.detectors.detector import Detector, Signal, Stage
from myomark.detectors.parameters import Parameter, Values
from myomark.dsp.runs import drop_short, fill_gaps, find_runs
from myomark.model.detection import Burst, Curve, Detection
from myomark.model.recording import Floats


@dataclass(frozen=True, eq=False)
class _Level:
    signal: Signal
    hop: int
    height_db: Floats
    spread_db: float


def _measure(signal: Signal, _: Values) -> _Level | Detection:
    from scipy import ndimage
    from scipy.signal import butter, sosfilt

    x, rate = signal.x, signal.rate
    finite = np.isfinite(x)
    if finite.sum() < 0.2 * rate:
        return Detection(warnings=("The signal is too short to find bursts in.",))
    if np.ptp(x[finite]) == 0:
        return Detection(warnings=("The signal is flat.",))
    x = np.interp(np.arange(len(x)), np.flatnonzero(finite), x[finite])
    y = sosfilt(butter(2, [40, min(250, 0.45 * rate)], "bandpass", fs=rate, output="sos"), x - x[0])
    hop = round(0.01 * rate)
    power = (y[: len(y) // hop * hop].reshape(-1, hop) ** 2).mean(axis=1)
    level = ndimage.median_filter(10 * np.log10(power + 1e-9 * power.mean()), 9)
    rest = level[level <= np.percentile(level, 30)]
    for _round in range(8):
        centre = np.median(rest)
        spread = 1.48 * np.median(abs(rest - centre))
        rest = level[level <= centre + 2.5 * spread]
    return _Level(signal, hop, level - centre, float(spread))


def _decide(level: _Level, values: Values) -> Detection:
    x, rate, hop = level.signal.x, level.signal.rate, level.hop
    threshold = max(4 * level.spread_db, 1.5) * 2 ** ((5 - values["sensitivity"]) / 4)
    runs = fill_gaps(find_runs(level.height_db > threshold), 10)
    bursts = []
    for start, stop in drop_short(runs, values["min_burst_ms"] / 10).tolist():
        onset = (snap_edge(x, rate, start * hop, "onset", 0.04) or start * hop) / rate
        height = float(level.height_db[start:stop].mean())
        doubt = float(np.clip(threshold / max(height, threshold) - 0.2, 0, 1))
        offset = max(stop * hop / rate, onset + 0.01)
        bursts.append(Burst(onset, offset, (onset - 0.005, onset + 0.005), doubt, height))
    curve = Curve("Power above rest", "dB", hop / rate / 2, hop / rate, level.height_db, threshold)
    return Detection(tuple(bursts), curve=curve)


SENSITIVITY = Parameter(
    "sensitivity",
    "Sensitivity",
    5.0,
    "Higher finds weaker bursts. Lower keeps only the clearest.",
    group="basic",
    high=10.0,
    step=0.1,
)
MIN_BURST = Parameter(
    "min_burst_ms", "Shortest burst", 25.0, "Shorter bursts are dropped.", "basic", "ms", 0.0, 1000.0
)

DETECTOR = Detector(
    name="auto",
    title="Automatic",
    summary="Learns what rest looks like, finds what stands above it, and says how sure it is of each onset.",
    reference="Myomark's automatic detector",
    stages=(Stage(_measure), Stage(_decide, (SENSITIVITY, MIN_BURST))),
    lowest_rate_hz=180.0,
)
