"""A warning that stays above the plot until it is dismissed or no longer true."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout

from myomark.ui.widgets import IconButton, plain_label


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "banner")
        self.label = plain_label(role="warning", wrap=True)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.label.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.label.setMinimumWidth(100)
        close = IconButton("close", "Dismiss this warning")
        close.clicked.connect(self.hide)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(12, 4, 6, 4)
        layout.addWidget(self.label, 1)
        layout.addWidget(close)
        self.hide()

    def say(self, text: str) -> None:
        """The same text again leaves a dismissed banner dismissed. No text hides it."""
        if text != self.label.text():
            self.label.setText(text)
            self.setVisible(bool(text))
