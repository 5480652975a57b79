"""Finds bursts to the nearest frame, as the stretches whose height is worth their two edges."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from myomark.detectors.automatic.evidence import Evidence
from myomark.dsp.runs import Mask, Runs, find_runs
from myomark.model.recording import Samples

_SPREADS = 5.5
_CHANCE_DB = 0.3
"""Some spread is only the scatter of measuring steady noise, which calls for less margin than wandering."""
_LEAST_DB = 2.4
_MOST_SHARE = 0.4
_MOST_DB = 4.0
_UNSEEN_DB = 30.0
_BRIEF_S = 0.11
_STRAY_SHARE = 0.4
_OWN_SHARE = 0.27
_VALLEY_DB = 20.0
_EDGES_COST_S = (0.01, 0.06)
"""The least and the most. A pause at rest splits a burst if it is longer than the cost."""
_COST_PER_PAUSE = 1.2
_LEAST_AREA_S = 0.1
"""A burst of twice the threshold must last this long, and a higher one less."""


@dataclass(frozen=True, eq=False)
class Found:
    runs: Runs
    """In frames."""
    strengths: Samples
    """Each burst's area above the channel's threshold, as a multiple of the least that counts."""
    dips: Samples
    """How near each burst came to being split in two, from 0 to 1."""
    threshold_db: Samples
    """For each frame."""
    base_db: float
    """The threshold away from strong bursts."""


def find_bursts(evidence: Evidence, strictness: float, shortest_pause_s: float) -> Found:
    """``strictness`` multiplies the channel's threshold. The rules that compare bursts follow its root."""
    height, step = np.nan_to_num(evidence.height_db.astype(np.float64)), evidence.step
    base = strictness * _base_threshold(evidence.spread_db, evidence.typical_db)
    cost = float(np.clip(_COST_PER_PAUSE * shortest_pause_s, *_EDGES_COST_S))
    own, valleys = np.full(len(height), base), np.zeros(len(height))
    for start, stop in _segment(height / base - 1, _EDGES_COST_S[1], evidence).tolist():
        part = height[start:stop]
        least, valleys[start:stop] = _own_thresholds(part, step, evidence.typical_db, strictness**0.5)
        own[start:stop] = max(least, base)
    threshold = np.maximum(own, valleys)
    score = (height - threshold) / own
    runs = _segment(score, cost, evidence)
    strengths = run_sums(height / base - 1, runs) * step / _LEAST_AREA_S
    kept = (strengths >= 1) & ~_is_settling(runs, evidence)
    dips = np.array([_deepest_dip(score[start:stop]) for start, stop in runs[kept].tolist()])
    return Found(runs[kept], strengths[kept], dips * step / cost, threshold, base)


def _deepest_dip(score: Samples) -> float:
    """The most that any one pause takes from a run's score."""
    total = np.cumsum(score)
    return float((np.maximum.accumulate(total) - total).max())


def run_sums(values: Samples, runs: Runs) -> Samples:
    total = np.concatenate(([0], np.cumsum(values)))
    return np.asarray(total[runs[:, 1]] - total[runs[:, 0]])


def _base_threshold(spread_db: float, typical_db: float) -> float:
    """Clear of rest's wandering, but well under the typical burst."""
    clear = _SPREADS * (spread_db - _CHANCE_DB)
    return max(min(clear, max(_MOST_SHARE * typical_db, _MOST_DB)), _LEAST_DB)


def _own_thresholds(
    height_db: Samples, step: float, typical_db: float, strictness: float
) -> tuple[float, Samples | float]:
    """For one stretch of activity: one that leaves out faint tails, and one that cuts deep valleys.

    The first leaves out the whole if that is lost beside the typical burst, or is brief and low like a
    stray motor unit.
    """
    least = typical_db - _UNSEEN_DB / strictness
    if len(height_db) * step < _BRIEF_S:
        least = max(least, _STRAY_SHARE * strictness * typical_db)
    if height_db.max() <= least:
        return least, 0.0
    rank = 9 * len(height_db) // 10
    peak = np.partition(height_db, rank)[rank]
    banks = np.minimum(np.maximum.accumulate(height_db), np.maximum.accumulate(height_db[::-1])[::-1])
    valleys = np.minimum(banks, peak) - _VALLEY_DB / strictness
    return _OWN_SHARE * strictness * peak, valleys * (height_db < valleys)


def _is_settling(runs: Runs, evidence: Evidence) -> Mask:
    """Which runs are brief and come straight after the start or a break, as the filters' ringing does."""
    opens, times = np.append(0, evidence.breaks[:, 1] * evidence.power.step), runs * evidence.step
    since = times - opens[np.searchsorted(opens, times[:, 1]) - 1, None]
    return np.asarray((since[:, 0] <= 2 * evidence.step) & (since[:, 1] <= _BRIEF_S))


def _segment(score: Samples, cost: float, evidence: Evidence) -> Runs:
    """``score`` is 0 for a frame at the threshold, and -1 for one at rest."""
    score = score * evidence.step
    for start, stop in (evidence.breaks * evidence.power.step / evidence.step).tolist():
        score[round(start) : round(stop)] = -1e6
    return find_runs(best_path(score, cost))


def best_path(score: Samples, cost: float) -> Mask:
    """The active frames that give the greatest total score, less ``cost`` for each run (Viterbi).

    The best path changes only where the score changes sign, so each stretch of one sign is one step.
    """
    starts = np.flatnonzero(np.diff(score > 0, prepend=score[0] <= 0))
    leads, lead = [], -cost
    for worth in np.add.reduceat(score, starts).tolist():
        lead = worth + (-cost if lead < -cost else lead if lead < 0 else 0.0)  # Quicker than min and max.
        leads.append(lead)
    active, on = [], False
    for lead in reversed(leads):
        on = lead > (-cost if on else 0.0)
        active.append(on)
    return np.repeat(active[::-1], np.diff(starts, append=len(score)))
