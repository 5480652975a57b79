"""Events from a channel of trigger codes."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myomark.formats import limits

TRIGGER_NAME = re.compile(
    r"(?<![a-z])(trig(ger)?s?|events?|markers?|status|ttl|(re)?stimulus|sti|labels?|class|annotations?)(?![a-z])",
    re.IGNORECASE,
)


def code_changes(blocks: Iterable[NDArray[Any]]) -> list[tuple[int, str]]:
    """The sample and the code, wherever it changes to one that isn't zero.

    None are returned for a signal that changes too often to be made of codes.
    """
    found: list[tuple[int, str]] = []
    position, previous = 0, None
    for codes in (block for block in blocks if len(block)):
        changes = np.flatnonzero(codes[1:] != codes[:-1]) + 1
        if previous is not None and codes[0] != previous:
            changes = np.r_[0, changes]
        changes = changes[(codes[changes] != 0) & np.isfinite(codes[changes])]
        if len(changes) > max(len(codes) // 4, 100) or len(found) + len(changes) > limits.EVENTS:
            return []
        labels = (f"{code:.10g}" for code in codes[changes].tolist())
        found += zip((changes + position).tolist(), labels, strict=True)
        position, previous = position + len(codes), codes[-1]
    return found
