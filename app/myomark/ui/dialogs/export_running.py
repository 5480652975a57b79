"""What the export and batch dialogs share: where to save, and work that runs and reports in the dialog."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QHBoxLayout,
    QLineEdit,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from myomark.model.errors import MyomarkError
from myomark.model.progress import Progress
from myomark.ui.other_programs import open_outside
from myomark.ui.tasks import Task
from myomark.ui.widgets import ask, named, plain_label


class TargetField(QWidget):
    """A file or folder, typed or browsed for. It keeps the user's own name for as long as that fits."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._folder, self._suggested = folder, ""
        self._suffixes: Sequence[str] = ()
        self.edit = named(QLineEdit(), "Save to")
        self.browse = named(QPushButton("&Browse…"), "Browse for where to save")
        self.browse.setAutoDefault(False)
        self.browse.clicked.connect(self._browse)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.edit, 1)
        layout.addWidget(self.browse)

    def suggest(self, name: str, suffixes: Sequence[str]) -> None:
        """With no ``suffixes``, it is a folder."""
        if self.edit.text().strip():
            old = self.path()
            self._folder = old.parent
            if old.name != self._suggested and bool(suffixes) == bool(self._suffixes):
                self._suffixes = suffixes
                self.edit.setText(str(old.with_suffix(suffixes[0]) if suffixes and old.name else old))
                return
        self._suggested, self._suffixes = name, suffixes
        self.edit.setText(str(self._folder / name))

    def path(self) -> Path:
        """Raises ``MyomarkError`` if it is empty."""
        text = self.edit.text().strip().strip('"').replace("\0", "")
        if not text:
            raise MyomarkError("Choose where to save.")
        path = self._folder / os.path.expanduser(text)  # noqa: PTH111
        if self._suffixes and os.path.isdir(path):  # noqa: PTH112
            return path / self._suggested
        fits = not self._suffixes or path.suffix.lower() in self._suffixes
        return path if fits else path.with_name(path.name + self._suffixes[0])

    def _browse(self) -> None:
        start = self.edit.text() or str(self._folder)
        if self._suffixes:
            kinds = ";;".join(f"{suffix[1:].upper()} (*{suffix})" for suffix in self._suffixes)
            options = (
                QFileDialog.Option.DontConfirmOverwrite
            )  # That is asked later, of all the files at once.
            chosen = QFileDialog.getSaveFileName(self, "Save to", start, kinds, options=options)[0]
        else:
            chosen = QFileDialog.getExistingDirectory(self, "Save to", str(Path(start).parent))
        if chosen:
            self.edit.setText(str(Path(chosen)))


class RunningDialog(QDialog):
    """A ``form`` above the progress and the outcome. A subclass fills the form and defines ``start``."""

    def __init__(self, title: str, verb: str, parent: QWidget | None) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.form = QWidget()
        self.task = Task(self)
        self.bar = named(QProgressBar(), "Progress")
        self.bar.setRange(0, 1000)
        self.status = named(plain_label(wrap=True), "Outcome")
        self.status.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.log = named(QPlainTextEdit(), "Warnings and failures")
        self.log.setReadOnly(True)
        self.log.setTabChangesFocus(True)
        self.log.setFixedHeight(84)
        buttons, role = QDialogButtonBox(), QDialogButtonBox.ButtonRole
        self.start_button = named(buttons.addButton(verb, role.AcceptRole), verb)
        self.close_button = named(buttons.addButton("Close", role.RejectRole), "Close")
        self.show_button = named(buttons.addButton("&Open", role.ActionRole), "Open what was written")
        self._to_show = Path()
        self._on_done: Callable[[Any], None] = lambda result: None
        layout = QVBoxLayout(self)
        layout.addWidget(self.form, 1)
        for widget in (self.bar, self.status, self.log, buttons):
            layout.addWidget(widget)
        for hidden in (self.bar, self.status, self.log, self.show_button):
            hidden.hide()
        self.start_button.setDefault(True)  # Only now is it in the dialog.
        self.start_button.clicked.connect(self._start)
        self.close_button.clicked.connect(lambda: self.task.cancel() if self.task.running else self.reject())
        self.show_button.clicked.connect(self._show)
        self.task.progressed.connect(lambda share: self.bar.setValue(round(1000 * share)))
        for ending in (self.task.done, self.task.failed, self.task.cancelled):
            ending.connect(lambda *_: self._set_running(False))
        self.task.done.connect(lambda result: self._on_done(result))
        self.task.failed.connect(lambda error: self.say(str(error), bad=True))

    def start(self) -> None:
        """May raise ``MyomarkError``, which is shown."""
        raise NotImplementedError

    def may_replace(self, existing: Sequence[Path]) -> bool:
        if not existing:
            return True
        more = f" and {len(existing) - 1:,} more files are" if existing[1:] else " is"
        return ask(self, f"{existing[0].name}{more} already in {existing[0].parent}.", ["Replace"]) == 0

    def run(self, text: str, work: Callable[[Progress], Any], on_done: Callable[[Any], None]) -> None:
        self._on_done = on_done
        self._set_running(True)
        self.say(text)
        self.task.start(work)

    def say(self, text: str, bad: bool = False) -> None:
        self.status.setText(text)
        self.status.setAccessibleDescription(text)
        if bad != (self.status.property("role") == "warning"):
            self.status.setProperty("role", "warning" if bad else "")
            self.status.style().polish(self.status)
        self._reveal(self.status)

    def add_to_log(self, lines: Iterable[str]) -> None:
        if text := "\n".join(lines):
            self.log.appendPlainText(text)
            self._reveal(self.log)

    def offer(self, path: Path) -> None:
        """Lets the user open a file or folder that has been written. Enter then closes the dialog."""
        self._to_show = path
        self.show_button.setText("&Open folder" if path.is_dir() else "&Open")
        self.show_button.show()
        self.close_button.setFocus()

    def done(self, result: int) -> None:
        self.task.cancel()
        super().done(result)

    def _show(self) -> None:
        if not open_outside(self._to_show):
            self.say(f"{self._to_show} was written, but no program could be started to open it.", bad=True)

    def _reveal(self, widget: QWidget) -> None:
        """Qt would squeeze the form to make room for wrapped text."""
        widget.show()
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))

    def _start(self) -> None:
        self.log.clear()
        for widget in (self.status, self.log, self.show_button):
            widget.hide()
        try:
            self.start()
        except MyomarkError as error:
            self.say(str(error), bad=True)

    def _set_running(self, running: bool) -> None:
        self.close_button.setText("Cancel" if running else "Close")
        self.close_button.setAccessibleName(self.close_button.text())
        self.start_button.setEnabled(not running)
        (self.close_button if running else self.start_button).setFocus()
        self.form.setEnabled(not running)
        self.bar.setValue(0)
        self.bar.setVisible(running)
