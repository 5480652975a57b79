"""mne-qt-browser's half of window_speed.py: the same file, size and 16 channels, with no precompute."""

import json
import resource
import sys
import time

import mne
import numpy as np
from qtpy.QtWidgets import QApplication


def say(name, value):
    print(json.dumps([name, value]), flush=True)


def timed(act):
    start = time.perf_counter()
    act()
    QApplication.processEvents()
    browser.mne.view.viewport().repaint()
    return time.perf_counter() - start


mne.set_log_level("ERROR")
mne.viz.set_browser_backend("qt")
raw = mne.io.read_raw_edf(sys.argv[2])
browser = raw.plot(
    duration=10, n_channels=16, precompute=False, use_opengl=False, block=False, scalings="auto"
)
timed(lambda: browser.resize(1400, 900))
say("launch to traces", f"{time.time() - float(sys.argv[1]):.1f} s")
for width, count in ((10, 20), (600, 3)):
    took = [
        timed(lambda t=t, w=width: browser.mne.plt.setXRange(t, t + w, padding=0))
        for t in np.arange(1, count + 1) * width / 25
    ]
    say(f"pan, {width} s view", f"{1000 * np.median(took):.0f} ms median")
say("peak memory", f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")
