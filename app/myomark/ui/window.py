"""The main window. It only assembles."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import QFileDialog, QMainWindow, QMessageBox

from myomark.files.atomic import write_bytes
from myomark.model.errors import WriteError
from myomark.review.opening import Opened
from myomark.review.stored_format import encode
from myomark.ui import theme
from myomark.ui.focus import keeps_key
from myomark.ui.menus import Menus, key_sections
from myomark.ui.opener import Opener
from myomark.ui.panels.status import Status
from myomark.ui.panels.welcome import Welcome
from myomark.ui.preferences import Preferences
from myomark.ui.session import Session, Update
from myomark.ui.widgets import ask, show_error
from myomark.ui.workspace import Workspace
from myomark.version import __version__

_ABOUT = f"""<h3>Myomark {__version__}</h3>
<p>Finds muscle activity in EMG recordings, and lets you check and correct it.</p>
<p>It is a research tool, not a medical device. MIT licence.</p>"""


class MainWindow(QMainWindow):
    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.preferences = preferences
        self.workspace: Workspace | None = None
        self.opener: Opener = Opener(self, preferences, lambda: self.session)
        self.status = Status(self.statusBar())
        self.menus = Menus(self, self.status)
        actions = self.menus.actions
        self.welcome = Welcome(actions["open"], actions["open_folder"], actions["demo"], preferences.recent)
        self.welcome.chosen.connect(lambda path: self.opener.open_paths([path]))
        self.setCentralWidget(self.welcome)
        self.opener.opened.connect(self._show_work)
        self.opener.study.listed.connect(self.menus.refresh)
        self.setWindowTitle("Myomark")
        self.setWindowIcon(theme.app_icon())
        self.setAcceptDrops(True)
        self.statusBar().setSizeGripEnabled(False)
        if not self.restoreGeometry(QByteArray.fromBase64(preferences.layout.get("window", "").encode())):
            room = self.screen().availableSize()
            self.resize(min(1440, room.width()), min(900, room.height() - 30))
        self.menus.refresh()
        self.welcome.buttons[0].setFocus()

    @property
    def session(self) -> Session | None:
        return self.workspace.session if self.workspace else None

    @property
    def space(self) -> Workspace:
        """For the commands that are enabled only while work is open."""
        assert self.workspace is not None
        return self.workspace

    def prefer(self, field: str, value: str) -> None:
        setattr(self.preferences, field, value)
        self.preferences.save()
        theme.apply_theme(self.preferences.theme)

    def step_recording(self, direction: int) -> None:
        if not self.opener.step(direction):
            self.status.remark(f"This is the {'last' if direction > 0 else 'first'} recording.")

    def save_now(self) -> None:
        self.space.session.save()
        self.status.remark("Saved. Myomark also saves by itself, within a second of every edit.")

    def show_keys(self) -> None:
        from myomark.ui.dialogs.keys import KeysDialog

        dialog = KeysDialog(key_sections(), self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.show()

    def show_about(self) -> None:
        QMessageBox.about(self, "About Myomark", _ABOUT)

    def _show_work(self, opened: Opened) -> None:
        if self.workspace is None:
            self.workspace = space = Workspace(opened, self.preferences, self.opener, self)
            self.setCentralWidget(space)
            space.show()  # Now, or the focus would pass it by as a progress dialog closes.
            self.status.watch(space.desk)
            space.session.changed.connect(self._follow)
            space.session.selection_changed.connect(self.menus.refresh)
            space.canvas.menu_requested.connect(self.menus.pop_up)
            self._follow(Update(None, space.session.board))
        elif self._work_is_safe():
            self.workspace.session.open(opened)
        else:
            opened.claim.release()
        self.workspace.canvas.setFocus()

    def _follow(self, update: Update) -> None:
        if update.before is None:
            path = update.after.work.source.path
            self.setWindowFilePath(str(path))
            self.setWindowTitle(f"{path.name.replace('[*]', '[*][*]')} — Myomark")
        self.menus.refresh()

    def _work_is_safe(self) -> bool:
        """True once the work is on some disk, or the user has chosen to do without it."""
        session = self.space.session
        while (saved := session.flush()) and saved.path is None:
            answer = ask(self, saved.warning, ["Save a copy…", "Try again", "Lose the latest work"])
            if answer is None or answer == 2:
                return answer == 2
            if answer == 0 and (
                chosen := QFileDialog.getSaveFileName(self, "Save a copy", session.place.beside.name)[0]
            ):
                try:
                    write_bytes(Path(chosen), encode(session.snapshot()))
                except WriteError as error:
                    show_error(self, str(error))
                else:
                    return True
        return True

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.workspace:
            self.workspace.canvas.setFocus()  # Commits whatever is being typed in the table.
            if not self._work_is_safe():
                event.ignore()
                return
            self.workspace.remember_layout()
            self.workspace.desk.close()
        self.opener.cancel()
        self.preferences.layout["window"] = bytes(self.saveGeometry().toBase64().data()).decode()
        if self.opener.interactive:
            self.preferences.save()

    def event(self, event: QEvent) -> bool:
        if (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.ShortcutOverride
            and keeps_key(self.focusWidget(), event)
        ):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.workspace and event.key() in (Qt.Key.Key_Escape, Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.workspace.canvas.setFocus()
        else:
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.opener.open_paths(
            [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        )
