"""Hands a file or a folder to the program that the system has for it."""

from __future__ import annotations

import os
import subprocess
import sys
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

_SET_BY_BUNDLE = ("LD_LIBRARY_PATH", "QT_PLUGIN_PATH", "QML2_IMPORT_PATH", "MPLCONFIGDIR")


def open_outside(path: Path) -> bool:
    """Whether a program was started."""
    if sys.platform != "linux" or not getattr(sys, "frozen", False):
        return QDesktopServices.openUrl(QUrl.fromLocalFile(path))
    # A viewer that inherited the bundle's paths would load our copies of its libraries, and may not start.
    environment = {name: value for name, value in os.environ.items() if name not in _SET_BY_BUNDLE}
    if own := environment.get("LD_LIBRARY_PATH_ORIG"):
        environment["LD_LIBRARY_PATH"] = own
    try:
        subprocess.Popen(["xdg-open", path.absolute()], env=environment, start_new_session=True)
    except OSError:
        return False
    return True
