"""The closed forms of Rasool, Iqbal and White 2012, for white Gaussian rest with a variance of 1.

``snr`` is a ratio of powers, not decibels.
"""

from __future__ import annotations

import math


def pair_threshold(false_alarm: float, pairs: int, needed: int) -> float:
    """The level that ``needed`` of ``pairs`` sums of two squares pass by chance (equations 6 and 12)."""
    from scipy.special import betaincinv

    return -2 * math.log(betaincinv(needed, pairs - needed + 1, false_alarm))


def double_threshold_detection(false_alarm: float, pairs: int, needed: int, snr: float) -> float:
    """The chance that a window of activity is detected (equations 10 and 13)."""
    from scipy.special import betainc

    one_pair = math.exp(-pair_threshold(false_alarm, pairs, needed) / (2 * (1 + snr)))
    return float(betainc(needed, pairs - needed + 1, one_pair))


def energy_threshold(false_alarm: float, length: int) -> float:
    """The level that a sum of ``length`` squares passes by chance (equation 22)."""
    from scipy.special import chdtri

    return float(chdtri(length, false_alarm))


def energy_detection(false_alarm: float, length: int, snr: float) -> float:
    """The chance that a window of activity is detected (equation 24)."""
    from scipy.special import chdtrc

    return float(chdtrc(length, energy_threshold(false_alarm, length) / (1 + snr)))
