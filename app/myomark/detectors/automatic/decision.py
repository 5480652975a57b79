"""The last stage: finds the bursts, times their edges and says how sure it is."""

from __future__ import annotations

import numpy as np

from myomark.detectors.automatic.changepoint import place_offsets, place_onsets
from myomark.detectors.automatic.doubt import Signs, doubts
from myomark.detectors.automatic.evidence import Evidence
from myomark.detectors.automatic.finding import Found, find_bursts, run_sums
from myomark.detectors.parameters import Values
from myomark.detectors.tidying import tidy
from myomark.dsp.runs import Runs
from myomark.model.detection import Burst, Curve, Detection
from myomark.model.recording import Samples

USUAL_SENSITIVITY = 5.0
_STEPS_TO_HALVE = 4.0
_JUST_BEFORE_S = (0.13, 0.03)
_MICROSECONDS = 1e6


def decide(evidence: Evidence, values: Values) -> Detection:
    strictness = 2 ** ((USUAL_SENSITIVITY - values["sensitivity"]) / _STEPS_TO_HALVE)
    found = find_bursts(evidence, strictness, values["min_gap_ms"] / 1000)
    step, threshold = evidence.step, found.threshold_db.astype(np.float32)
    curve = Curve("Level above rest", "dB", evidence.start + step / 2, step, evidence.height_db, threshold)
    return Detection(_bursts(evidence, found, values) if len(found.runs) else (), evidence.warnings, curve)


def _bursts(evidence: Evidence, found: Found, values: Values) -> tuple[Burst, ...]:
    onsets, offsets, rest_from = _edges(evidence, found.runs)
    edges = np.round(np.column_stack((onsets[:, 1], offsets)) * _MICROSECONDS).astype(np.int64)
    kept = tidy(edges, _MICROSECONDS, values)
    if len(kept) == 0:
        return ()
    first = np.searchsorted(edges[:, 0], kept[:, 0])  # Of the parts that were joined.
    last = np.searchsorted(edges[:, 1], kept[:, 1], "right") - 1
    onsets, offsets = onsets[first], offsets[last]
    height, step = np.nan_to_num(evidence.height_db.astype(np.float64)), evidence.step
    frames = np.column_stack((found.runs[first, 0], found.runs[last, 1]))
    before = np.round((onsets[:, 1:2] - _JUST_BEFORE_S) / step).astype(np.int64).clip(0, len(height))
    excess = np.maximum(_means(10 ** (height / 10), frames) - 1, 0.1)
    signs = Signs(
        strength=run_sums(found.strengths, np.column_stack((first, last + 1))),
        share=10 * np.log10(1 + excess) / max(evidence.typical_db, found.base_db),
        range_s=onsets[:, 2] - onsets[:, 0],
        shift_s=frames[:, 0] * step - onsets[:, 1],
        unrest=_means(height, before) / found.base_db,
        pause_s=onsets[:, 1] - rest_from[first],
        dip=np.array([found.dips[a : b + 1].max() for a, b in zip(first, last, strict=True)]),
    )
    rows = np.column_stack((onsets, offsets, doubts(signs), 10 * np.log10(excess))).tolist()
    return tuple(Burst(on, off, (early, late), doubt, snr) for early, on, late, off, doubt, snr in rows)


def _edges(evidence: Evidence, runs: Runs) -> tuple[Samples, Samples, Samples]:
    """In seconds: the onsets' 5, 50 and 95 % points, the offsets, and where the rest before each began."""
    power = evidence.power
    end, per_frame = len(power.cells), evidence.step / power.step
    starts, stops = np.minimum(np.round(runs * per_frame).astype(np.int64), (end - 1, end)).T
    # The unbroken stretch of signal that each burst lies in.
    stretches = np.concatenate(([0], evidence.breaks.ravel(), [end])).clip(0, end).reshape(-1, 2)
    opens, closes = stretches[np.searchsorted(stretches[:, 0], (starts + stops) // 2, "right") - 1].T
    starts = np.maximum(starts, opens).clip(max=end - 1)
    stops = np.maximum(np.minimum(stops, closes), starts + 1)
    rest_from, rest_to = np.maximum(opens, np.r_[0, stops[:-1]]), np.minimum(closes, np.r_[starts[1:], end])
    rest_from, rest_to = np.minimum(rest_from, starts), np.maximum(rest_to, stops)

    onsets = place_onsets(power, starts, rest_from, stops).clip(rest_from[:, None])
    offsets = place_offsets(power, stops, starts, rest_to)
    # A burst that is on in a stretch's first or last frame began or ended outside it.
    cut = starts - opens < per_frame
    onsets[cut, :2] = opens[cut, None]
    offsets = np.where(closes - stops < per_frame, closes, offsets)
    offsets = np.minimum(np.maximum(offsets, onsets[:, 1] + 1), np.r_[onsets[1:, 1], end])

    def seconds(cells: Samples | Runs) -> Samples:
        inside = np.where(cells >= end, evidence.duration, evidence.start + cells * power.step)
        return np.where(cells <= 0, 0.0, inside)

    return seconds(onsets), seconds(offsets), seconds(rest_from)


def _means(values: Samples, runs: Runs) -> Samples:
    """The mean over each run, and 0 for an empty one."""
    return np.asarray(run_sums(values, runs) / np.maximum(runs[:, 1] - runs[:, 0], 1))
