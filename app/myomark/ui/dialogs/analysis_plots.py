"""The frame and the colour bar that the analysis dialogs' plots share."""

from __future__ import annotations

import html
import math
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QVBoxLayout

from myomark.ui import theme


class PlotPane(QFrame):
    """A framed plot that stays as it is drawn, and is drawn again when the theme changes."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.plot = theme.plot_widget(name)
        self.plot.setMouseEnabled(x=False, y=False)
        self.plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plot.getPlotItem().setContentsMargins(4, 8, 14, 4)
        self.setProperty("role", "card")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(3, 3, 3, 3)
        layout.addWidget(self.plot)
        theme.changed.connect(self.redraw)

    def redraw(self) -> None:
        raise NotImplementedError

    def set_titles(self, bottom: str, left: str) -> None:
        for side, text in (("bottom", bottom), ("left", left)):
            self.plot.getAxis(side).setLabel(html.escape(text) or None, color=theme.current().muted)


class ColourBar(pg.ColorBarItem):  # type: ignore[misc]
    """To the right of a plot. It colours an image from the plot's background to one full colour."""

    def __init__(self, plot: Any, image: Any) -> None:
        super().__init__(values=(0, 1), width=12, interactive=False, colorMapMenu=False)
        self.setImageItem(image, insert_in=plot.getPlotItem())

    def set_range(self, low: float, high: float, log: bool = False) -> None:
        """With ``log``, the image holds logarithms to base 10, and the bar is labelled in plain values."""
        ticks = None
        if log:
            low, high = math.log10(low), math.log10(high)
            steps = (1, 2, 5) if high - low < 4 else (1,)
            values = [
                step * 10.0**power for power in range(math.floor(low), math.ceil(high) + 1) for step in steps
            ]
            ticks = [[(math.log10(value), f"{value:g}") for value in values]]
        self.axis.setTicks(ticks)
        self.setLevels((low, high))

    def restyle(self, full: str, title: str) -> None:
        colours = theme.current()
        self.setColorMap(pg.ColorMap([0, 1], [colours.surface, full]))
        for side in ("left", "right", "top", "bottom"):
            self.getAxis(side).setPen(colours.border)
        self.axis.setTextPen(colours.muted)
        self.axis.enableAutoSIPrefix(False)
        self.axis.setWidth(None)
        self.axis.setLabel(html.escape(title), color=colours.muted)
