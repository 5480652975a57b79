"""The stage that makes rest white with a variance of 1, as `bonato`, `energy` and `glr` assume."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from myomark.detectors.baseline import Trace
from myomark.detectors.detector import Stage
from myomark.detectors.parameters import Parameter, Values
from myomark.dsp.whitening import whitening_filter

RASOOL = (
    "Rasool G, Iqbal K, White GA (2012). Myoelectric activity detection during a Sit-to-Stand movement"
    " using threshold methods. Computers and Mathematics with Applications."
)

# fmt: off
HIGHEST_ORDER = Parameter(
    "highest_order", "Longest whitening filter", 40,
    "The filter that evens out the spectrum of rest is made no longer than this. 0 turns it off.",
    unit="samples", high=100,
)
NOISE_FACTOR = Parameter(
    "noise_factor", "Noise allowance", 1.0,
    "Takes the power of rest to be this many times the baseline's. Raise it if rest is restless.",
    "basic", "×", low=0.5, high=100, log=True,
)
FALSE_ALARM = Parameter(
    "false_alarm", "False-alarm chance", 0.01,
    "The chance that one window of rest looks active. Higher finds weaker bursts, and more false ones.",
    "basic", low=1e-9, high=0.5, log=True,
)
WINDOW = Parameter(
    "window_ms", "Window", 10.0, "The stretch of signal that each decision is made on.",
    unit="ms", low=1, high=300,
)
# fmt: on


def _squares(trace: Trace, values: Values) -> Trace:
    """The whitened samples squared, over their mean at rest."""
    rests = [trace.x[start:stop] for start, stop in trace.baseline]
    rests = [np.nan_to_num(rest - np.nanmean(rest)) for rest in rests]
    taps = whitening_filter([rest / rest.std() for rest in rests], values["highest_order"])
    # The filter sees silence in a gap, so that the gap is no wider afterwards.
    gaps = np.isnan(trace.x)
    squares = np.convolve(np.where(gaps, 0, trace.x), taps)[: len(gaps)] ** 2
    squares[gaps] = np.nan
    return replace(trace, x=squares / replace(trace, x=squares).at_rest(np.mean))


WHITENING = Stage(_squares, (HIGHEST_ORDER,))
