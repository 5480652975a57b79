"""What a reader is handed, and what it declares."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from myomark.model.errors import RateNeeded
from myomark.model.progress import Progress
from myomark.model.recording import Channel, Event, ImportChoices, Recording

HEAD_BYTES = 1 << 16


class Unreadable(Exception):
    """Why a file can't be read, in words that follow "can't be read, because"."""


@dataclass(frozen=True)
class Source:
    """A file that is being opened."""

    path: Path
    size: int
    head: bytes = field(repr=False)
    """Its first ``HEAD_BYTES``."""
    choices: ImportChoices
    progress: Progress
    warnings: list[str] = field(default_factory=list)

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def given_rate(self, why: str = "the file gives no sampling rate") -> float:
        """The rate for samples that have none in the file."""
        if self.choices.rate is None:
            raise RateNeeded(f"{self.path}: {why}. Give the rate in Hz (--rate on the command line).")
        return self.choices.rate

    def recording(
        self,
        format: str,
        channels: Iterable[Channel],
        events: Iterable[Event] = (),
        patient: Mapping[str, str] | None = None,
    ) -> Recording:
        channels, events = tuple(channels), tuple(events)
        known = {key: value for key, value in (patient or {}).items() if value}
        return Recording(self.path, format, channels, events, tuple(self.warnings), known)


@dataclass(frozen=True)
class Format:
    name: str
    extensions: tuple[str, ...]
    """In lower case, with the dot. They find files in a folder; only content decides how one is read."""
    recognises: Callable[[Source], bool]
    read: Callable[[Source], Recording]
    order: int = 0
    """Formats with a weak signature, or none, are asked later."""
    native: bool = False
    """Compiled code parses the file, so it is read in a child process, where a crash does no harm."""
