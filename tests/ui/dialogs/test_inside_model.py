import numpy as np
import pyqtgraph as pg
import pytest
from PySide6.QtCore import Qt

from myomark import Channel
from myomark.ui.dialogs.inside_model import InsideModelDialog
from tests.detectors.signals import RATE, emg


@pytest.fixture
def opened(qtbot):
    def open_on(x, start=0, stop=None, given=None, rate=RATE):
        dialog = InsideModelDialog(Channel.of("<b>TA", x, rate, "µV"), start, stop or len(x), given or {})
        qtbot.addWidget(dialog)
        dialog.show()
        qtbot.waitUntil(lambda: dialog.findings is not None or dialog.status.isVisible(), timeout=60_000)
        return dialog

    return open_on


def threshold_drawn(dialog):
    (line,) = (item for item in dialog.histogram.getPlotItem().items if isinstance(item, pg.InfiniteLine))
    return line.value()


def test_the_keys_choose_a_band_and_a_model(qtbot, opened):
    dialog = opened(emg(), given={"sgmm": {"bands": 4}})
    bands, first = dialog.findings.bands, dialog.band.currentIndex()
    assert threshold_drawn(dialog) == bands[first].threshold_db
    qtbot.keyClick(dialog.band, Qt.Key.Key_Down)
    assert threshold_drawn(dialog) == bands[first + 1].threshold_db
    assert f"{bands[first + 1].rest.mean_db:.1f} ±" in dialog.rest.text()
    assert "Lilliefors" in dialog.burst.text()
    qtbot.keyClick(dialog.model, Qt.Key.Key_Down)
    qtbot.waitUntil(lambda: dialog.band.count() == 4, timeout=60_000)
    qtbot.keyClick(dialog, Qt.Key.Key_Escape)
    assert not dialog.isVisible()


def test_a_narrow_view_is_widened(opened):
    band = opened(emg(seconds=30), 100, 110).findings.bands[0]
    assert len(band.rest.power_db) + len(band.burst.power_db) == pytest.approx(10 / 0.016, abs=2)


def test_rest_alone_is_said_to_be_so(opened):
    assert "none was found" in opened(emg(())).burst.text()


@pytest.mark.parametrize(("x", "rate", "message"), [(np.zeros(9000), RATE, "flat"), (emg(), 50, "too low")])
def test_a_channel_with_nothing_to_model_says_why(opened, x, rate, message):
    dialog = opened(x, rate=rate)
    assert message in dialog.status.text()
    assert dialog.band.count() == 0
