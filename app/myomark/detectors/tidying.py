"""From runs of active samples to bursts: short gaps are filled, then short bursts are dropped."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from myomark.detectors.parameters import Parameter, Values
from myomark.dsp.runs import Runs, drop_short, fill_gaps
from myomark.model.detection import Burst

MIN_BURST = Parameter(
    "min_burst_ms",
    "Shortest burst",
    30.0,
    "Activity that lasts less than this is ignored.",
    "basic",
    "ms",
    high=1000,
    step=5,
)
MIN_GAP = Parameter(
    "min_gap_ms",
    "Shortest pause",
    50.0,
    "Bursts that are closer together than this are joined into one.",
    "advanced",
    "ms",
    high=1000,
    step=5,
)


def tidying(min_burst_ms: float, min_gap_ms: float) -> tuple[Parameter, Parameter]:
    """The two parameters, with a detector's own defaults."""
    return replace(MIN_BURST, default=float(min_burst_ms)), replace(MIN_GAP, default=float(min_gap_ms))


def tidy(runs: Runs, rate: float, values: Values) -> Runs:
    """``runs`` count samples at ``rate``. Runs that touch or overlap are always joined."""
    joined = fill_gaps(runs, max(values["min_gap_ms"] * rate / 1000, 1))
    return drop_short(joined, max(values["min_burst_ms"] * rate / 1000, 1))


def to_bursts(runs: Runs, rate: float) -> tuple[Burst, ...]:
    return tuple(Burst(onset, offset) for onset, offset in (np.asarray(runs) / rate).tolist())
