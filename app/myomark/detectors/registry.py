"""Finds the detectors: every module of ``methods`` is one."""

from __future__ import annotations

import importlib
import pkgutil
from functools import cache

from myomark.detectors import methods
from myomark.detectors.detector import Detector
from myomark.model.errors import DetectionError

DEFAULT = "auto"


@cache
def names() -> tuple[str, ...]:
    """The default first, then the rest by name."""
    found = (module.name for module in pkgutil.iter_modules(methods.__path__))
    return tuple(sorted(found, key=lambda name: (name != DEFAULT, name)))


def get(name: str) -> Detector:
    if name not in names():
        raise DetectionError(f"There is no detector {name!r}. Choose from {', '.join(names())}.")
    detector: Detector = importlib.import_module(f"{methods.__name__}.{name}").DETECTOR
    return detector
