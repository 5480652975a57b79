"""One picture in the making: the mapping from time to pixels, and quick drawing from arrays."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QImage, QPainter, QPen

from myomark.dsp.pyramid import Array
from myomark.model.detection import Span
from myomark.ui.theme import Theme

LEFT, RIGHT = 62, 58
"""The margins, which hold the axis and the colour bar. Every lane has the same, so their edges line up."""


@dataclass(frozen=True)
class TimeAxis:
    span: Span
    width: int
    """Of the whole widget."""

    @property
    def right(self) -> int:
        return max(self.width - RIGHT, LEFT + 1)

    @property
    def per_second(self) -> float:
        return (self.right - LEFT) / (self.span[1] - self.span[0])

    def x(self, time: float) -> float:
        return LEFT + (time - self.span[0]) * self.per_second

    def xs(self, times: Array) -> Array:
        return LEFT + (times - self.span[0]) * self.per_second

    def time(self, x: float) -> float:
        return self.span[0] + (x - LEFT) / self.per_second


@dataclass(frozen=True)
class ValueAxis:
    low: float
    high: float
    top: float
    bottom: float

    def y(self, value: float) -> float:
        return self.bottom - (value - self.low) * (self.bottom - self.top) / (self.high - self.low)

    def ys(self, values: Array) -> Array:
        """Held within the lane."""
        ys = self.bottom - (values.astype(float) - self.low) * (
            (self.bottom - self.top) / (self.high - self.low)
        )
        clipped: Array = ys.clip(self.top, self.bottom)
        return clipped


def nice_step(least: float) -> float:
    """The smallest of 1, 2 or 5 times a power of ten that is at least ``least``."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * (1 - 1e-9))


def ticks(low: float, high: float, step: float) -> list[float]:
    return [index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1)]


def tick_text(value: float, step: float) -> str:
    decimals = max(-math.floor(math.log10(step) + 1e-9), 0)
    text = f"{value:.{decimals}f}" if decimals <= 5 and abs(value) < 1e7 else f"{value:.3g}"
    return text.replace("-", "−")


class Frame:
    def __init__(self, painter: QPainter, axis: TimeAxis, theme: Theme, font: QFont, density: float) -> None:
        """``density`` is device pixels to a layout pixel."""
        self.painter, self.axis, self.theme, self.density = painter, axis, theme, density
        self.small, self.bold = QFont(font), QFont(font)
        self.small.setPointSizeF(font.pointSizeF() * 0.9)
        self.bold.setWeight(QFont.Weight.DemiBold)
        self._metrics = {False: QFontMetricsF(self.small), True: QFontMetricsF(self.bold)}
        self._bold_set = False
        painter.setFont(self.small)
        self.n_columns = max(round((axis.right - LEFT) * density), 1)
        self.resolution = (axis.span[1] - axis.span[0]) / self.n_columns
        """Seconds to a column of device pixels."""
        self._lines, self._rects = PrimitiveArray(QLineF, 4), PrimitiveArray(QRectF, 4)

    @cached_property
    def borders(self) -> Array:
        """The columns' edges in time. As whole multiples, they keep a trace from shimmering as it pans."""
        return (round(self.axis.span[0] / self.resolution) + np.arange(self.n_columns + 1)) * self.resolution

    @cached_property
    def columns(self) -> Array:
        return LEFT + (np.arange(self.n_columns) + 0.5) / self.density

    def pen(self, colour: QColor | str, width: float = 0, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> None:
        """A width of 0 is one device pixel, which is several times quicker than any other."""
        self.painter.setPen(QPen(QColor(colour), width, style, Qt.PenCapStyle.FlatCap))

    def line(self, x1: float, y1: float, x2: float, y2: float) -> None:
        self.painter.drawLine(QLineF(x1, y1, x2, y2))

    def lines(self, x1: Array, y1: Array | float, x2: Array, y2: Array | float) -> None:
        """Those that hold a NaN are left out."""
        self._lines.resize(len(x1))
        rows = self._lines.ndarray()
        rows[:, 0], rows[:, 1], rows[:, 2], rows[:, 3] = x1, y1, x2, y2
        whole = ~np.isnan(rows[:, 1] + rows[:, 3])
        if not whole.all():
            rows = rows[whole]
            self._lines.resize(len(rows))
            self._lines.ndarray()[:] = rows
        if len(rows):
            self.painter.drawLines(*self._lines.drawargs())

    def curve(self, xs: Array, ys: Array) -> None:
        self.lines(xs[:-1], ys[:-1], xs[1:], ys[1:])

    def band(self, tops: Array, bottoms: Array) -> None:
        """Fills each column from its top to its bottom, stretched to meet its neighbour."""
        upper, lower = tops.copy(), bottoms.copy()
        upper[1:], lower[1:] = np.fmin(tops[1:], bottoms[:-1]), np.fmax(bottoms[1:], tops[:-1])
        upper[np.isnan(tops)] = np.nan
        self.lines(self.columns, upper, self.columns, np.maximum(lower, upper + 1 / self.density))

    def fill(self, left: float, top: float, right: float, bottom: float, colour: QColor | str) -> None:
        self.painter.fillRect(QRectF(left, top, right - left, bottom - top), QColor(colour))

    def fill_spans(
        self,
        lefts: Array,
        rights: Array,
        top: float,
        bottom: float,
        colour: QColor,
        pattern: Qt.BrushStyle = Qt.BrushStyle.SolidPattern,
    ) -> None:
        """The parts of them that lie within the plot, each at least a pixel wide."""
        inside = (rights >= LEFT) & (lefts <= self.axis.right)
        if not inside.any():
            return
        lefts, rights = np.maximum(lefts[inside], LEFT), np.minimum(rights[inside], self.axis.right)
        self._rects.resize(len(lefts))
        rows = self._rects.ndarray()
        rows[:, 0], rows[:, 1], rows[:, 2], rows[:, 3] = (
            lefts,
            top,
            np.maximum(rights - lefts, 1),
            bottom - top,
        )
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(pattern if pattern != Qt.BrushStyle.SolidPattern else colour)
        if pattern != Qt.BrushStyle.SolidPattern:
            brush = self.painter.brush()
            brush.setColor(colour)
            self.painter.setBrush(brush)
        self.painter.drawRects(*self._rects.drawargs())

    def ribbon(self, lefts: Array, rights: Array, top: float, bottom: float, colour: QColor) -> None:
        """Spans too many to tell apart, as one strip that is darker where they cover more."""
        borders = self.axis.xs(self.borders)
        covered = np.sort(lefts), np.sort(rights)
        area = [np.r_[0, np.cumsum(edges)] for edges in covered]
        counts = [np.searchsorted(edges, borders) for edges in covered]
        below = (counts[0] - counts[1]) * borders - area[0][counts[0]] + area[1][counts[1]]
        share = np.diff(below) * self.density
        alpha = np.where(share > 1e-6, 90 + 165 * share.clip(0, 1), 0).astype(np.uint32)
        self.picture(
            (alpha << 24 | colour.rgb() & 0xFFFFFF)[None, :], LEFT, top, self.axis.right, bottom, alpha=True
        )

    def picture(
        self, pixels: Array, left: float, top: float, right: float, bottom: float, *, alpha: bool = False
    ) -> None:
        """Rows by columns of 0xAARRGGBB, stretched over a rectangle."""
        pixels = np.ascontiguousarray(pixels, dtype=np.uint32)
        layout = QImage.Format.Format_ARGB32 if alpha else QImage.Format.Format_RGB32
        image = QImage(pixels.data, pixels.shape[1], pixels.shape[0], pixels.strides[0], layout)
        self.painter.drawImage(QRectF(left, top, right - left, bottom - top), image)

    def text_width(self, text: str, *, bold: bool = False) -> float:
        return self._metrics[bold].horizontalAdvance(text)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        colour: str,
        *,
        align: float = 0,
        room: float = 0,
        bold: bool = False,
    ) -> float:
        """Centred on ``y``. ``align`` runs from 0 (``x`` is its left) to 1. Returns where it ends."""
        metrics = self._metrics[bold]
        width = metrics.horizontalAdvance(text)
        if room and width > room:
            text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, max(room, 0))
            width = metrics.horizontalAdvance(text)
        if bold != self._bold_set:
            self._bold_set = bold
            self.painter.setFont(self.bold if bold else self.small)
        self.painter.setPen(QColor(colour))
        self.painter.drawText(QPointF(x - align * width, y + metrics.capHeight() / 2), text)
        return x + (1 - align) * width

    def value_ticks(self, axis: ValueAxis, factor: float = 1.0) -> None:
        """Round numbers in the left margin, shown multiplied by ``factor``."""
        low, high = axis.low * factor, axis.high * factor
        step = nice_step((high - low) * max(15 / max(axis.bottom - axis.top, 1), 1 / 7))
        values = ticks(low, high, step)
        if len(values) < 2:  # One number would give no scale, so use the outermost of a finer set.
            step = nice_step((high - low) / 10)
            values = ticks(low, high, step)
            values = [values[0], values[-1]]
        for value in values:
            self.value_tick(axis.y(value / factor), tick_text(value, step))

    def value_tick(self, y: float, text: str) -> None:
        self.text(LEFT - 7, y, text, self.theme.muted, align=1, room=LEFT - 8)
        self.line(LEFT - 3, y, LEFT, y)
