"""One decision from several channels' own."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

from myomark.model.detection import Burst

Vote = Literal["any", "majority"]


def combine(channels: Sequence[Sequence[Burst]], vote: Vote) -> tuple[Burst, ...]:
    """Active where any channel is, or more than half are. The burst that tips the vote gives the onset."""
    needed = 1 if vote == "any" else len(channels) // 2 + 1
    edges = [(burst.onset, -1, burst) for bursts in channels for burst in bursts]
    edges += [(burst.offset, 1, burst) for bursts in channels for burst in bursts]
    combined, active, opener = [], 0, None
    for time, ends, burst in sorted(edges, key=lambda edge: edge[:2]):
        active -= ends
        if opener is None and active >= needed:
            opener = burst
        elif opener is not None and active < needed:
            if time > opener.onset:
                combined.append(Burst(opener.onset, time, opener.onset_range, opener.doubt, opener.snr_db))
            opener = None
    return tuple(combined)
