"""The most that one recording may hold. Each is well above real use, and bounds what a lying file costs."""

from __future__ import annotations

from myomark.formats.source import Unreadable

CHANNELS = 4096
SAMPLES = 2_000_000_000
"""In one channel: eleven days at 2 kHz."""
SAMPLES_IN_MEMORY = 500_000_000
"""Over all channels, for the formats that are not read by range."""
EVENTS = 1_000_000
LINE_BYTES = 64_000_000
RATE_HZ = (1e-4, 1e7)


def at_most(count: float, limit: int, what: str) -> None:
    if not count <= limit:
        raise Unreadable(f"it claims {count:,.0f} {what}, and the limit is {limit:,}")


def is_rate(rate: float) -> bool:
    return RATE_HZ[0] <= rate <= RATE_HZ[1]
