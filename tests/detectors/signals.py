"""Simulated signals with known bursts, for the papers' detectors."""

import numpy as np

import myomark
from myomark.analysis.scoring import spans_of
from myomark.analysis.simulation.sources import shaped_noise, trapezoid

RATE = 2000
BURSTS = ((1.5, 2.5), (5.0, 5.8), (8.0, 9.0))
MIXTURES = ("sgmm", "ebpp")
WITH_BASELINE = ("bonato", "energy", "tkeo", "amplitude", "glr", "wavelet")
FILTERING = (*MIXTURES, *WITH_BASELINE)
ALL = (*FILTERING, "lbp")


def emg(bursts=BURSTS, seconds=10, rate=RATE, snr_db=14, seed=0):
    """Shaped noise in white noise, unfiltered."""
    rng, times = np.random.default_rng(seed), np.arange(round(seconds * rate)) / rate
    gate = sum(trapezoid(times, span, 0, 0) for span in bursts)
    return 10 ** (snr_db / 20) * gate * shaped_noise(rng, len(times), rate) + rng.standard_normal(len(times))


def found(x, detector, rate=RATE, **parameters):
    return spans_of(myomark.detect(x, rate, detector, **parameters).bursts)


def assert_finds(x, detector, bursts=BURSTS, rate=RATE, **parameters):
    """The bursts and no others. Local binary patterns use long windows, so their edges are coarser."""
    tolerance = 0.15 if detector == "lbp" else 0.06
    np.testing.assert_allclose(found(x, detector, rate, **parameters), bursts, atol=tolerance)
