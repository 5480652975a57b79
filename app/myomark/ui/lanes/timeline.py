"""Draws what all lanes share: the time axis, the events and the trials."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import lru_cache
from operator import attrgetter

import numpy as np
from PySide6.QtCore import Qt

from myomark.dsp.pyramid import Array
from myomark.model.detection import Span
from myomark.model.recording import Recording
from myomark.review.document import Trial
from myomark.ui.lanes.frame import LEFT, Frame, nice_step, tick_text, ticks
from myomark.ui.theme import Theme, colour

HEAD, FOOT = 18, 24
"""The heights of the strip of event labels above the lanes, and of the axis below them."""

_TICK_ROOM_PX = 80
_EVENT_ROOM_PX = 14


def origin_trial(span: Span, trial: Trial | None) -> Trial | None:
    """The trial from whose event the time is counted: the current one, while the view stays close to it."""
    close = trial and trial.start < span[1] and span[0] < trial.stop
    return trial if trial and close and span[1] - span[0] <= 2.5 * (trial.stop - trial.start) else None


def time_ticks(frame: Frame, origin: float) -> list[tuple[float, str]]:
    step = nice_step(_TICK_ROOM_PX / frame.axis.per_second)
    start, stop = frame.axis.span
    return [
        (frame.axis.x(t + origin), tick_text(t, step)) for t in ticks(start - origin, stop - origin, step)
    ]


def draw_grid(frame: Frame, marks: Sequence[tuple[float, str]], top: float, bottom: float) -> None:
    xs = np.array([x for x, _ in marks])
    frame.pen(frame.theme.grid)
    frame.lines(xs, top, xs, bottom)


def draw_axis(frame: Frame, marks: Sequence[tuple[float, str]], top: float, *, from_event: bool) -> None:
    frame.pen(frame.theme.border)
    frame.line(0, top, frame.axis.width, top)
    for x, text in marks:
        if x < frame.axis.right - 16:
            frame.text(x, top + 13, text, frame.theme.muted, align=0.5)
        frame.line(x, top, x, top + 4)
    title = "s from event" if from_event else "Time (s)"
    frame.text(frame.axis.width - 3, top + 13, title, frame.theme.muted, align=1)


@lru_cache(maxsize=1)
def _event_times(events: Recording) -> Array:
    return np.array([(event.time, event.time + event.duration) for event in events.events]).reshape(-1, 2)


def draw_events(frame: Frame, recording: Recording, plots: Sequence[tuple[int, int]]) -> None:
    """Labelled lines. Where they crowd, only ticks above the lanes, and the labels that there is room for."""
    times, (start, stop) = _event_times(recording), frame.axis.span
    indices = np.flatnonzero((times[:, 1] >= start) & (times[:, 0] <= stop))
    xs, ink = frame.axis.xs(times[indices]), frame.theme.event
    if len(indices) * 3 > frame.axis.right - LEFT:
        frame.ribbon(xs[:, 0], xs[:, 0] + 0.2, HEAD - 4, HEAD, colour(ink))
        return
    lasting = xs[:, 1] - xs[:, 0] > 1
    frame.fill_spans(xs[lasting, 0], xs[lasting, 1], HEAD - 2, HEAD, colour(ink, 130))
    lefts = xs[xs[:, 0] >= LEFT, 0]
    frame.pen(ink)
    frame.lines(lefts, HEAD - 5, lefts, HEAD)
    if len(lefts) * _EVENT_ROOM_PX <= frame.axis.right - LEFT:
        frame.pen(colour(ink, 120), 0, Qt.PenStyle.DashLine)
        for top, bottom in plots:
            frame.lines(lefts, top, lefts, bottom)
    free = 0.0
    for index, x in zip(indices.tolist(), xs[:, 0].clip(LEFT).tolist(), strict=True):
        if x >= free and (label := recording.events[index].label):
            room = min(170, frame.axis.width - x)
            free = frame.text(x - 1, 7, " ".join(label.split()), ink, room=room) + 7


def trial_ink(trial: Trial, theme: Theme) -> str:
    return (
        theme.rejected
        if trial.excluded is not None
        else theme.accepted
        if trial.reviewed
        else theme.detection
    )


def draw_trials(frame: Frame, trials: Sequence[Trial], bottom: float) -> None:
    """Veils what lies between the trials or in an excluded one, and marks each trial's event."""
    start, stop = frame.axis.span
    seen = trials[
        bisect_left(trials, start, key=attrgetter("stop")) : bisect_right(
            trials, stop, key=attrgetter("start")
        )
    ]
    if not trials or len(seen) * _EVENT_ROOM_PX > frame.axis.right - LEFT:
        return
    xs = frame.axis.xs(
        np.array([(t.start, t.stop, t.time) for t in seen if t.excluded is None]).reshape(-1, 3)
    )
    lefts, rights = np.r_[LEFT, xs[:, 1]], np.r_[xs[:, 0], frame.axis.right]
    between = rights - lefts > 1
    frame.fill_spans(lefts[between], rights[between], HEAD, bottom, colour(frame.theme.rejected, 44))
    frame.fill_spans(xs[:, 2] - 0.5, xs[:, 2] + 0.5, HEAD, bottom, colour(frame.theme.event))
