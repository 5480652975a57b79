"""The user's own folder for Myomark, and names that are safe on every file system."""

from __future__ import annotations

import os
import re
from pathlib import Path

from platformdirs import user_data_path

_UNSAFE = re.compile(r'[<>:"/\\|?*%.\x00-\x1f\x7f\ud800-\udfff]|^ | $')
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.IGNORECASE)


def data_folder(*parts: str) -> Path:
    """A place in the user's data folder, which ``MYOMARK_HOME`` overrides. It may not exist yet."""
    return Path(os.environ.get("MYOMARK_HOME") or user_data_path("Myomark", appauthor=False), *parts)


def safe_name(text: str) -> str:
    """``text`` as one part of a file name. ``urllib.parse.unquote`` gives it back."""
    name = _UNSAFE.sub(lambda match: f"%{ord(match[0]):02X}", text)
    return f"%{ord(name[0]):02X}{name[1:]}" if _DEVICE.fullmatch(name) else name
