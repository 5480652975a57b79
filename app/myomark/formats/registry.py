"""Every format that can be read."""

from __future__ import annotations

import importlib
import pkgutil
from functools import cache

from myomark.formats import readers
from myomark.formats.source import Format


@cache
def formats() -> tuple[Format, ...]:
    """In the order in which they are asked whether they recognise a file."""
    names = [f"{readers.__name__}.{module.name}" for module in pkgutil.iter_modules(readers.__path__)]
    return tuple(sorted((importlib.import_module(name).FORMAT for name in names), key=lambda f: f.order))
