"""The doubt queue: what most needs a person's eye comes first."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from myomark.review.board import Board, Times
from myomark.review.marks import ChannelKey, Mark
from myomark.review.navigation import Stop

SURE_BELOW = 0.25
_CROWDED_DOUBT = 0.6
_CROWDED_ABOVE_USUAL = 1.5


def queue(board: Board) -> Iterator[Stop]:
    """Open trials with no burst at all, then the pending proposals from the most doubtful down."""
    counts = _counts(board)
    for trial in board.work.document.trials:
        if not trial.done and not counts[trial.number]:
            yield Stop(None, trial)
    doubts = _doubts(board)
    marks = [mark for key in doubts for mark in board.lines[key].marks.marks]
    values = np.concatenate(list(doubts.values()))
    for index in np.argsort(-values, kind="stable")[: np.count_nonzero(~np.isnan(values))]:
        yield Stop(marks[index], board.work.trial(marks[index]))


def sure(board: Board) -> list[Mark]:
    return [
        board.lines[key].marks.marks[index]
        for key, doubts in _doubts(board).items()
        for index in np.flatnonzero(doubts < SURE_BELOW)
    ]


def _counts(board: Board) -> Times:
    """Bursts in each trial, by its number, over all channels: which muscle answers may vary by trial."""
    kept = [line.trials[~line.marks.rejected] for line in board.lines.values()]
    return np.bincount(np.concatenate(kept), minlength=len(board.work.document.trials) + 1).astype(float)


def _doubts(board: Board) -> dict[ChannelKey, Times]:
    """A burst is never sure in a trial that has many more than is usual."""
    counts = _counts(board)
    counts[0] = 0
    usual = np.median(counts[counts > 0]) if counts.any() else 0
    crowded = counts > _CROWDED_ABOVE_USUAL * usual
    raised = 1 - _CROWDED_DOUBT
    return {
        key: np.where(crowded[line.trials], _CROWDED_DOUBT + raised * line.doubts, line.doubts)
        for key, line in board.lines.items()
    }
