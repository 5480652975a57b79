"""Imports that the first picture needs, and that can begin before Qt has loaded."""

import importlib
import threading


def import_filters_meanwhile() -> None:
    """The filters take longer to import than the window takes to build, so both go on at once."""
    threading.Thread(target=_import_filters, daemon=True).start()


def finish_importing() -> None:
    """For a background thread, before the lanes are built. Building them beside an import would stall."""
    from myomark.detectors import registry

    _import_filters()
    for name in registry.names():
        registry.get(name)


def _import_filters() -> None:
    importlib.import_module("scipy.signal")
