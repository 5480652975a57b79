"""Work that can begin before Qt has loaded."""

import importlib
import threading


def import_filters_meanwhile() -> None:
    """The filters take longer to import than the window takes to build, so both go on at once."""
    threading.Thread(target=importlib.import_module, args=("scipy.signal",), daemon=True).start()
