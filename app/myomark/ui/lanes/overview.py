"""The whole recording in a strip: the focused channel, its marks, the trials, and the view's place."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPixmap, QWheelEvent
from PySide6.QtWidgets import QWidget

from myomark.ui import theme
from myomark.ui.desk import Desk
from myomark.ui.lanes import signals, timeline
from myomark.ui.lanes.frame import LEFT, Frame, TimeAxis
from myomark.ui.lanes.pictures import Scale
from myomark.ui.lanes.scene import lines_on
from myomark.ui.widgets import named

_HEIGHT = 46
_PLOT = (8, _HEIGHT - 10)
_URGENCY = 4


class Overview(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self._picture = QPixmap()
        self._stale = True
        self.complete = False
        self._grip = 0.0
        self.setFixedHeight(_HEIGHT)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        named(self, "Overview", "The whole recording. Click or drag to move the view.")
        desk.viewport.moved.connect(self.update)
        desk.tiles.arrived.connect(self._fill_in)
        desk.session.changed.connect(self._redraw)
        theme.changed.connect(self._redraw)

    @property
    def axis(self) -> TimeAxis:
        return TimeAxis(self._desk.viewport.limits, self.width())

    @property
    def settled(self) -> bool:
        return self.complete and not self._stale

    def _redraw(self) -> None:
        self._stale = True
        self.update()

    def _fill_in(self) -> None:
        if not self.complete:
            self._redraw()

    def paintEvent(self, event: QPaintEvent) -> None:
        density, colours = self.devicePixelRatioF(), theme.current()
        if self._stale or self._picture.size() != self.size() * density:
            self._picture, self._stale = QPixmap(self.size() * density), False
            self._picture.setDevicePixelRatio(density)
            with QPainter(self._picture) as painter, self._desk.tiles.frame(self):
                self._draw(Frame(painter, self.axis, colours, self.font(), density))
        left, right = (self.axis.x(time) for time in self._desk.viewport.span)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            painter.setPen(theme.colour(colours.accent))
            painter.setBrush(theme.colour(colours.accent, 34))
            painter.drawRect(QRectF(left, 1, max(right - left, 2), _HEIGHT - 4))

    def _draw(self, frame: Frame) -> None:
        desk, colours, channel = self._desk, frame.theme, self._desk.session.focus
        frame.fill(0, 0, self.width(), _HEIGHT, colours.window)
        frame.fill(0, _HEIGHT - 1, self.width(), _HEIGHT, colours.border)
        minutes, seconds = divmod(round(desk.session.work.source.duration), 60)
        frame.text(LEFT - 7, _HEIGHT / 2, "0:00", colours.muted, align=1)
        frame.text(frame.axis.right + 7, _HEIGHT / 2, f"{minutes}:{seconds:02}", colours.muted)
        self._draw_trials(frame)
        self.complete = True
        if channel is None:
            return
        trace = desk.trace_of(channel)
        scale, found = (
            desk.tiles.scale(trace),
            desk.tiles.trace(trace, frame.axis.span, frame.resolution, _URGENCY),
        )
        self.complete = scale is not None and found.complete
        if isinstance(scale, Scale) and found.tiles:
            series = signals.Series(frame, found.tiles, channel.delay_s, by_column=True)
            series.draw(frame, signals.trace_axis(trace, scale, series, 1.0, _PLOT), colours.rejected)
        for line in lines_on(desk, channel):
            kept = line.annotations.edges[~line.annotations.rejected]
            for edges, ink in ((line.pending.edges, colours.detection), (kept, colours.accepted)):
                if len(edges):
                    xs = frame.axis.xs(edges / line.clock.rate - line.clock.delay_s)
                    frame.ribbon(xs[:, 0], xs[:, 1], _HEIGHT - 9, _HEIGHT - 5, theme.colour(ink))

    def _draw_trials(self, frame: Frame) -> None:
        windows: dict[str, list[tuple[float, float]]] = {}
        for trial in self._desk.session.document.trials:
            windows.setdefault(timeline.trial_ink(trial, frame.theme), []).append((trial.start, trial.stop))
        for ink, spans in windows.items():
            xs = frame.axis.xs(np.array(spans))
            frame.fill_spans(xs[:, 0], xs[:, 1] - 1, 3, 6, theme.colour(ink))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        time, viewport = self.axis.time(event.position().x()), self._desk.viewport
        self._grip = time - viewport.centre if viewport.span[0] <= time <= viewport.span[1] else 0.0
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._desk.viewport.centre_on(self.axis.time(event.position().x()) - self._grip)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._desk.viewport.zoom(1.3 ** (-event.angleDelta().y() / 120))
