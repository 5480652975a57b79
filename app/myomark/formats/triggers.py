"""Events from a channel of trigger codes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myomark.formats import limits
from myomark.model.recording import Event


def code_changes(blocks: Iterable[NDArray[Any]], rate: float) -> list[Event] | None:
    """An event wherever the code changes to one that isn't zero; None if it changes too often to be a code."""
    events: list[Event] = []
    position, previous = 0, None
    for codes in blocks:
        if not len(codes):
            continue
        changes = np.flatnonzero(codes[1:] != codes[:-1]) + 1
        if previous is not None and codes[0] != previous:
            changes = np.r_[0, changes]
        changes = changes[(codes[changes] != 0) & np.isfinite(codes[changes])]
        if len(changes) > max(len(codes) // 4, 100) or len(events) + len(changes) > limits.EVENTS:
            return None
        pairs = zip(changes.tolist(), codes[changes].tolist(), strict=True)
        events += [Event((position + sample) / rate, 0.0, f"{code:.10g}") for sample, code in pairs]
        position, previous = position + len(codes), codes[-1]
    return events
