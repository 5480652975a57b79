"""The level of rest through a recording, and how much it wanders. Floors creep; bursts jump."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from myomark.dsp.runs import Mask, find_runs, to_mask
from myomark.model.recording import Samples

_FAST_FRAMES = 5
_SLOW_S = 0.2
_FLOOR_S = 2.0
_CREEP_DB_PER_S = 1.0
_RISE_DB = 2.0
_RISE_SHARE = 0.25
_REST_SPREADS = 2.5
_REST_SHARE = 0.35
"""Of the typical burst's height. Rest reaches no higher, however wide its spread."""
_CLEAR_DB = 3.0
_CONTRAST_DB = 12.0
_RARE_S = 1.0
_SILENT_DB = 60.0
_USUAL_SPREAD_DB = 1.5
_USUAL_SPREAD_S = 0.5


@dataclass(frozen=True, eq=False)
class Rest:
    """Each array has a value for every frame that was given."""

    floor_db: Samples
    height_db: Samples
    """The level above the floor, after a median that removes lone spikes."""
    resting: Mask
    spread_db: float
    """The standard deviation of the resting level, after a longer median."""
    typical_db: float
    """The height of the typical burst, or 0 if nothing stands clear of rest."""


def find_rest(level_db: Samples, step: float) -> Rest:
    """From the log power of frames ``step`` seconds apart."""
    from scipy.ndimage import median_filter, uniform_filter1d

    slow = median_filter(level_db, round(_SLOW_S / step) | 1, mode="mirror")
    level_db, slow = _without_hollows(level_db, slow, step)
    lows = np.minimum.reduceat(slow, np.arange(0, len(slow), _FAST_FRAMES)).tolist()
    creep_db = _CREEP_DB_PER_S * step * _FAST_FRAMES
    floor = np.minimum(_creep(lows, creep_db), _creep(lows[::-1], creep_db)[::-1])
    floor = np.repeat(floor, _FAST_FRAMES)[: len(slow)]
    for _ in range(2):  # The lower envelope runs under rest. Move it to the middle.
        at = np.flatnonzero(_resting(slow - floor))
        nearby = uniform_filter1d(slow[at], round(_FLOOR_S / step), mode="mirror")
        floor = np.interp(np.arange(len(slow)), at, nearby)
    resting = _resting(slow - floor)
    centre, spread = _centre_and_spread(np.sort((slow - floor)[resting]))
    floor += centre
    # A moment of rest looks steadier than it is, so it is pooled with the spread that is usual.
    seen_s = np.count_nonzero(resting) * step
    spread = np.average([spread**2, _USUAL_SPREAD_DB**2], weights=[seen_s, _USUAL_SPREAD_S]) ** 0.5
    height = median_filter(level_db, _FAST_FRAMES, mode="mirror") - floor
    return Rest(floor, height, resting, float(spread), _typical(np.sort(height), 0.0, spread))


def _without_hollows(level_db: Samples, slow_db: Samples, step: float) -> tuple[Samples, Samples]:
    """Both levels, with those hollows filled that are too deep, or too rare, to be the channel's rest.

    A filtered or interpolated dropout is not constant. Taken as rest, it would make a burst of real rest.
    """
    low, quartile, high = np.percentile(slow_db, (10, 25, 98))
    hollow = slow_db < low - _CLEAR_DB
    other_rest = quartile - low < _CLEAR_DB and high - low > _CONTRAST_DB
    if not (other_rest and np.count_nonzero(hollow) * step < _RARE_S):
        runs = find_runs(hollow)
        deep = [level_db[start:stop].min() < low - _SILENT_DB for start, stop in runs.tolist()]
        hollow = to_mask(runs[deep], len(hollow))
    return np.where(hollow, quartile, level_db), np.where(hollow, quartile, slow_db)


def _creep(levels: list[float], step_db: float) -> list[float]:
    """A lower envelope that falls freely and rises slowly, and never far from where it last met the level.

    That limit keeps it under a contraction of any length. It grows with the burst that is passing,
    since a muscle may relax less fully after a strong one.
    """
    floor = []
    now = met = peak = levels[0]
    limit = met + _RISE_DB
    for level in levels:
        if level > peak:
            peak, limit = level, met + max(_RISE_DB, _RISE_SHARE * (level - met))
        now += step_db
        if now > limit:  # Twice as quick as min.
            now = limit
        if level <= now:
            now = met = peak = level
            limit = met + _RISE_DB
        floor.append(now)
    return floor


def _resting(height_db: Samples) -> Mask:
    """The lowest cluster of heights, grown from below by iterated clipping, but never far up the bursts."""
    ordered = np.sort(height_db)
    top = _RISE_DB
    for _ in range(20):
        centre, spread = _centre_and_spread(ordered[: np.searchsorted(ordered, top, "right")])
        most = max(_REST_SHARE * _typical(ordered, centre, spread), _CLEAR_DB)
        top = centre + min(max(_REST_SPREADS * spread, 1.0), most)
    resting: Mask = height_db <= top
    return resting


def _centre_and_spread(ordered: Samples) -> tuple[float, float]:
    """The median, and the standard deviation that the quartiles imply."""
    count = len(ordered)
    return float(ordered[count // 2]), float(ordered[3 * count // 4] - ordered[count // 4]) / 1.349


def _typical(ordered: Samples, centre: float, spread: float) -> float:
    """The upper quartile of the heights that stand clear of rest."""
    clear = ordered[np.searchsorted(ordered, centre + min(max(4 * spread, _CLEAR_DB), 2 * _CLEAR_DB)) :]
    return float(clear[3 * len(clear) // 4] - centre) if len(clear) else 0.0
