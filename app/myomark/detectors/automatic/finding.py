"""Finds bursts to the nearest frame, as the stretches whose height is worth their two edges."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from myomark.detectors.automatic.evidence import Evidence
from myomark.dsp.compiled import compiled
from myomark.dsp.runs import Mask, Runs, find_runs
from myomark.model.recording import Samples

_SPREADS = 4.0
_LEAST_DB = 2.0
_MOST_SHARE = 0.4
_MOST_DB = 4.0
_UNSEEN_DB = 30.0
_OWN_SHARE = 0.3
_VALLEY_DB = 20.0
_EDGES_COST_S = 0.06
_LEAST_AREA_S = 0.1


@dataclass(frozen=True, eq=False)
class Found:
    runs: Runs
    """In frames."""
    strengths: Samples
    """Each burst's area above the channel's threshold, as a multiple of the least that counts."""
    threshold_db: Samples
    """For each frame."""
    base_db: float
    """The threshold away from strong bursts."""


def find_bursts(evidence: Evidence, strictness: float) -> Found:
    """``strictness`` multiplies every threshold."""
    height, step = np.nan_to_num(evidence.height_db.astype(np.float64)), evidence.step
    base = strictness * _base_threshold(evidence.spread_db, evidence.typical_db)
    unseen = evidence.typical_db - _UNSEEN_DB / strictness**0.5
    threshold = np.full(len(height), base)
    for start, stop in _segment(height, threshold, evidence).tolist():
        part = height[start:stop]
        own = _own_threshold(part, strictness) if part.max() > unseen else unseen
        threshold[start:stop] = np.maximum(own, base)
    runs = _segment(height, threshold, evidence)
    area = np.concatenate(([0], np.cumsum(height / base - 1))) * step
    strengths = (area[runs[:, 1]] - area[runs[:, 0]]) / _LEAST_AREA_S
    return Found(runs[strengths >= 1], strengths[strengths >= 1], threshold, base)


def _base_threshold(spread_db: float, typical_db: float) -> float:
    """Clear of rest's wandering, but well under the typical burst."""
    clear = min(_SPREADS * spread_db, max(_MOST_SHARE * typical_db, _MOST_DB))
    return max(clear, _LEAST_DB)


def _own_threshold(height_db: Samples, strictness: float) -> Samples:
    """Within one stretch of activity: it leaves out faint tails, and cuts deep valleys between peaks."""
    rank = 9 * len(height_db) // 10
    peak = np.partition(height_db, rank)[rank]
    banks = np.minimum(np.maximum.accumulate(height_db), np.maximum.accumulate(height_db[::-1])[::-1])
    valleys = np.minimum(banks, peak) - _VALLEY_DB / strictness**0.5
    return np.asarray(np.maximum(_OWN_SHARE * strictness * peak, valleys * (height_db < valleys)))


def _segment(height_db: Samples, threshold_db: Samples, evidence: Evidence) -> Runs:
    score = (height_db / threshold_db - 1) * evidence.step
    for start, stop in (evidence.breaks * evidence.power.step / evidence.step).tolist():
        score[round(start) : round(stop)] = -1e6
    return find_runs(best_path(score, _EDGES_COST_S))


@compiled
def best_path(score: Samples, cost: float) -> Mask:
    """The active frames that give the greatest total score, less ``cost`` for each run (Viterbi)."""
    lead = np.empty(len(score))
    now = -cost
    for i in range(len(score)):
        lead[i] = now = min(max(now, -cost), 0.0) + score[i]
    active = np.empty(len(score), dtype=np.bool_)
    on = False
    for i in range(len(score) - 1, -1, -1):
        active[i] = on = lead[i] > (-cost if on else 0.0)
    return active
