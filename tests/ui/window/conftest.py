import gc

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from myomark.ui import tasks, theme
from tests.review.examples import write_reaction_times
from tests.ui.window.person import Person


@pytest.fixture
def people(qtbot):
    """Makes windows, and fails a test that leaves a thread running. No other thread collects garbage."""
    made = []
    gc.disable()
    theme.apply_theme("light")
    yield lambda rater="ann": made.append(Person(qtbot, rater)) or made[-1]
    for each in made:
        assert each.window.close()
    assert tasks.stop_all(60)
    for each in made:
        each.window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    gc.enable()


@pytest.fixture
def recording(tmp_path):
    return write_reaction_times(tmp_path / "s01.bdf")


@pytest.fixture
def person(people, recording):
    return people().open(recording)
