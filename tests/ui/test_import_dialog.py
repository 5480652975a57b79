import threading

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QComboBox, QDialog, QHeaderView, QLineEdit

from myomark.model.recording import ImportChoices
from myomark.ui.dialogs import import_choices
from myomark.ui.dialogs.import_choices import ImportDialog
from tests.formats.files import noise, rows_of, written

X = noise(3)
PATIENCE_MS = 20_000


@pytest.fixture
def opened(qtbot, tmp_path):
    def open_dialog(content, **choices):
        dialog = ImportDialog(written(tmp_path, content), ImportChoices(**choices))
        qtbot.addWidget(dialog)
        dialog.show()
        qtbot.waitUntil(lambda: bool(dialog.message.text()), timeout=PATIENCE_MS)
        return dialog

    return open_dialog


def test_it_shows_the_table_and_opens_once_a_rate_is_typed(qtbot, opened):
    dialog = opened("<b>TA</b>,SOL,Fz\n" + rows_of(X))
    assert dialog.table.horizontalHeaderItem(0).text() == "<b>TA</b>"
    assert dialog.table.item(0, 1).text() == str(X[0, 1])
    assert not dialog.ok.isEnabled()
    assert "--" not in dialog.message.text()
    qtbot.keyClicks(dialog.rate, "1259,26")
    with qtbot.waitSignal(dialog.accepted, timeout=PATIENCE_MS):
        qtbot.keyClick(dialog.rate, Qt.Key.Key_Return)
    assert dialog.choices() == ImportChoices(rate=1259.26)
    assert dialog.for_folder()


def test_a_rate_that_is_no_number_does_not_open(qtbot, opened):
    dialog = opened(rows_of(X))
    qtbot.keyClicks(dialog.rate, "fast")
    qtbot.keyClick(dialog.rate, Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: "must be a number" in dialog.message.text(), timeout=PATIENCE_MS)
    assert not dialog.ok.isEnabled()
    assert dialog.result() != QDialog.DialogCode.Accepted


def test_channels_are_picked_and_made_trials_from_the_keyboard(qtbot, opened):
    dialog = opened("a,b,c\n" + rows_of(X), rate=1000)
    dialog.channels.setCurrentItem(dialog.channels.topLevelItem(1))
    qtbot.keyClick(dialog.channels, Qt.Key.Key_Space)
    qtbot.keyClick(dialog.boxes["matrix"], Qt.Key.Key_Down)
    assert dialog.choices() == ImportChoices(rate=1000, columns=("a", "c"), matrix="trials")
    assert "2 trials of one channel" in dialog.message.text()
    for row in (0, 2):
        dialog.channels.setCurrentItem(dialog.channels.topLevelItem(row))
        qtbot.keyClick(dialog.channels, Qt.Key.Key_Space)
    assert not dialog.ok.isEnabled()


def test_choosing_the_decimal_mark_settles_an_ambiguous_file(qtbot, opened):
    dialog = opened("a;b\n" + "1,234;5,678\n2,345;6,789\n" * 10, rate=1000)
    assert "decimals or thousands" in dialog.message.text()
    assert dialog.boxes["decimal"].isVisible()
    assert not dialog.boxes["sheet"].isVisible()
    qtbot.keyClick(dialog.boxes["decimal"], Qt.Key.Key_End)
    qtbot.waitUntil(dialog.ok.isEnabled, timeout=PATIENCE_MS)
    assert dialog.table.item(0, 0).text() == "1.234"


def test_reading_is_off_the_ui_thread_and_controls_have_names(opened, monkeypatch):
    threads, preview = [], import_choices.preview
    monkeypatch.setattr(
        import_choices, "preview", lambda *a: threads.append(threading.current_thread()) or preview(*a)
    )
    dialog = opened(rows_of(X), rate=1000)
    assert threads
    assert threading.main_thread() not in threads
    controls = [c for kind in (QComboBox, QLineEdit, QAbstractItemView) for c in dialog.findChildren(kind)]
    assert all(c.accessibleName() for c in controls if c.isVisible() and not isinstance(c, QHeaderView))
