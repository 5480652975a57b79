"""Draws marks. Detections are an outline and annotations are filled, so they differ in more than colour."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from myomark.dsp.pyramid import Array
from myomark.model.detection import Span
from myomark.model.recording import Clock
from myomark.review.board import Line
from myomark.review.doubts import SURE_BELOW
from myomark.review.marks import Mark, Row
from myomark.ui.lanes.frame import LEFT, Frame
from myomark.ui.theme import Theme, colour

BASELINE_BAR = 7
_CROWDED_PX = 7
"""With less room than this for each mark, they are drawn as a ribbon."""
_DETAIL_PX = 22

Plot = tuple[int, int]


def ink_of(source: str, theme: Theme) -> str:
    inks = {"detected": theme.detection, "accepted": theme.accepted, "rejected": theme.rejected}
    return inks.get(source, theme.corrected)


def _in_view(frame: Frame, row: Row, clock: Clock) -> tuple[Array, Array, Array]:
    """The visible marks' indices, and their left and right edges in pixels."""
    start, stop = frame.axis.span
    indices = row.touching(clock.sample(start) - 1, clock.sample(stop) + 1)
    xs = frame.axis.xs(row.edges[indices] / clock.rate - clock.delay_s)
    return indices, xs[:, 0], xs[:, 1]


def _room(frame: Frame, count: int) -> float:
    return (frame.axis.right - LEFT) / max(count, 1)


def draw_annotations(frame: Frame, line: Line, plot: Plot) -> None:
    if not line.annotations:
        return
    indices, lefts, rights = _in_view(frame, line.annotations, line.clock)
    top, bottom = plot
    if _room(frame, len(indices)) < _CROWDED_PX:
        kept = ~line.annotations.rejected[indices]
        frame.ribbon(lefts[kept], rights[kept], bottom - 4, bottom, colour(frame.theme.accepted))
        return
    marks = [line.annotations.marks[index] for index in indices.tolist()]
    inks = np.array([ink_of(mark.source, frame.theme) for mark in marks])
    for ink in set(inks.tolist()):
        left, right = lefts[inks == ink], rights[inks == ink]
        if ink == frame.theme.rejected:
            frame.fill_spans(left, right, top, bottom, colour(ink, 150), Qt.BrushStyle.BDiagPattern)
        else:
            frame.fill_spans(left, right, top, bottom, colour(ink, 44))
            sides = np.r_[left, right - 1]
            frame.fill_spans(sides, sides, top, bottom, colour(ink, 200))
    for mark, left, right in zip(marks, lefts.clip(LEFT), rights.clip(max=frame.axis.right), strict=True):
        if (mark.label or mark.note) and right - left > 10:
            text = mark.label + (" ✎" if mark.note else "")
            frame.text(left + 3, bottom - 7, text.strip(), frame.theme.text, room=right - left - 3)


def draw_detections(frame: Frame, line: Line, plot: Plot) -> None:
    """A rectangular envelope over the trace: bold where it waits for the rater, and faint once decided."""
    if not line.offered:
        return
    top, bottom = plot
    _, lefts, rights = _in_view(frame, line.offered, line.clock)
    indices, open_lefts, open_rights = _in_view(frame, line.pending, line.clock)
    bold, faint = colour(frame.theme.detection), colour(frame.theme.detection, 110)
    room = _room(frame, len(lefts))
    if room < _CROWDED_PX:
        frame.ribbon(open_lefts, open_rights, top, top + 4, bold)
        return
    frame.fill_spans(np.r_[LEFT, rights], np.r_[lefts, frame.axis.right], bottom - 1, bottom, faint)
    for left, right, ink, weight in ((lefts, rights, faint, 1), (open_lefts, open_rights, bold, 2)):
        sides = np.r_[left, right] - 0.5
        frame.fill_spans(sides, sides, top, bottom, ink)
        frame.fill_spans(left, right, top, top + weight, ink)
    if room >= _DETAIL_PX:
        marks = [line.pending.marks[index] for index in indices.tolist()]
        for mark, left, right in zip(
            marks, open_lefts.clip(LEFT), open_rights.clip(max=frame.axis.right), strict=True
        ):
            if mark.proposal and mark.proposal.doubt >= SURE_BELOW and right - left > 9:
                frame.text((left + right) / 2, top + 9, "?", frame.theme.detection, align=0.5, bold=True)


def draw_whiskers(frame: Frame, line: Line, plot: Plot) -> None:
    """The range in which each onset is likely to lie, once it is wide enough to see."""
    indices = _in_view(frame, line.marks, line.clock)[0] if line.marks else ()
    if _room(frame, len(indices)) < _DETAIL_PX:
        return
    marks = (line.marks.marks[index] for index in indices)
    ranges = [mark.onset_range for mark in marks if mark.onset_range and mark.source != "rejected"]
    xs = frame.axis.xs(np.reshape(ranges, (-1, 2)) / line.clock.rate - line.clock.delay_s)
    xs = xs[xs[:, 1] - xs[:, 0] >= 3]
    y, ink = plot[0] + 0.16 * (plot[1] - plot[0]), colour(frame.theme.detection)
    frame.fill_spans(xs[:, 0], xs[:, 1], y - 1, y + 1, ink)
    frame.fill_spans(xs.ravel() - 0.5, xs.ravel() + 0.5, y - 4, y + 4, ink)


def draw_handles(frame: Frame, span: Span, ink: str, plot: Plot) -> None:
    """The selected mark, or the one being dragged."""
    (top, bottom), painter = plot, frame.painter
    xs = frame.axis.xs(np.array(span))
    frame.fill_spans(xs[:1], xs[1:], top, bottom, colour(ink, 20))
    frame.fill_spans(xs - 1, xs + 1, top, bottom, colour(ink))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, True)
    frame.pen(ink, 1.5)
    painter.setBrush(QColor(frame.theme.surface))
    for x in xs[(xs >= LEFT) & (xs <= frame.axis.right)].tolist():
        painter.drawRoundedRect(QRectF(x - 3, bottom - 0.2 * (bottom - top) - 8, 6, 16), 3, 3)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)


def draw_baseline(frame: Frame, spans: Sequence[Span], plot: Plot) -> None:
    if not spans:
        return
    xs, bottom = frame.axis.xs(np.array(spans)), plot[1]
    frame.fill_spans(xs[:, 0], xs[:, 1], plot[0], bottom, colour(frame.theme.muted, 26))
    frame.fill_spans(xs[:, 0], xs[:, 1], bottom - BASELINE_BAR, bottom, colour(frame.theme.muted, 150))
    wide = frame.text_width("baseline")
    for left, right in xs[(xs[:, 1] > LEFT + wide) & (xs[:, 0] < frame.axis.right - wide)][:12].tolist():
        if right - left > 8:
            frame.text(max(left, LEFT) + 2, bottom - BASELINE_BAR - 7, "baseline", frame.theme.muted)


def draw_row(frame: Frame, row: Row, clock: Clock, ink: str, plot: Plot, *, outline: bool) -> None:
    """Another detector's envelope (``outline``), or another rater's annotations, in a thin lane."""
    indices, lefts, rights = _in_view(frame, row, clock)
    kept, (top, bottom) = ~row.rejected[indices], plot
    lefts, rights = lefts[kept], rights[kept]
    if _room(frame, len(lefts)) < _CROWDED_PX:
        frame.ribbon(lefts, rights, top + 3, bottom - 3, colour(ink))
    elif outline:
        sides = np.r_[lefts, rights] - 0.5
        frame.fill_spans(np.r_[LEFT, rights], np.r_[lefts, frame.axis.right], bottom - 1, bottom, colour(ink))
        frame.fill_spans(sides, sides, top, bottom, colour(ink))
        frame.fill_spans(lefts, rights, top, top + 2, colour(ink))
    else:
        frame.fill_spans(lefts, rights, top + 1, bottom - 1, colour(ink, 200))


def describe(mark: Mark, span: Span) -> str:
    """A mark in one line, for the status bar and for screen readers."""
    parts = [
        f"{mark.source.capitalize()}: {span[0]:.4f} to {span[1]:.4f} s",
        f"{1000 * (span[1] - span[0]):.1f} ms long",
    ]
    if mark.is_detection and mark.proposal:
        parts.append(f"doubt {mark.proposal.doubt:.0%}")
    return " · ".join(parts + [text for text in (mark.label, mark.note) if text])


def draw_guides(frame: Frame, span: Span, ink: str, plot: Plot) -> None:
    """The selected mark's edges, carried down through the maps."""
    xs = frame.axis.xs(np.array(span)) - 0.5
    frame.fill_spans(xs, xs, *plot, colour(ink))
