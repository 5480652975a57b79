"""The most that one recording may hold. Each is well above real use, and bounds what a lying file costs."""

from __future__ import annotations

from myomark.formats.source import Unreadable

CHANNELS = 4096
SAMPLES = 2_000_000_000
"""In one channel: eleven days at 2 kHz."""
SAMPLES_IN_MEMORY = 500_000_000
"""Over all channels, for the formats that are not read by range."""
EVENTS = 1_000_000
LINE_BYTES = 32_000_000
TEXT_LINES = 100_000
"""Lines of a text that are not rows of numbers."""
BLOCKS = 5000
"""Tables in one text."""
CHILD_SECONDS, CHILD_SECONDS_PER_MB = 15, 2
"""Processor time for a reader in a child process."""
CHILD_BYTES, CHILD_BYTES_PER_BYTE = 1_500_000_000, 100
"""Its memory."""
RATE_HZ = (1e-4, 1e7)


def at_most(count: float, limit: int, what: str) -> None:
    if not count <= limit:
        raise Unreadable(f"it claims {count:,.0f} {what}, and the limit is {limit:,}")


def is_rate(rate: float) -> bool:
    return RATE_HZ[0] <= rate <= RATE_HZ[1]
