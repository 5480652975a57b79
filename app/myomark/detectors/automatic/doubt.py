"""How much a burst needs a person's eye: is it there at all, and is its onset where it was put?"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from myomark.model.recording import Samples

_EVEN_STRENGTH = 1.4
_EVEN_SHARE = 0.3
_EVEN_RANGE_S = 0.08
_EVEN_SHIFT_S = 0.15
_EVEN_UNREST = 2.4
_EVEN_PAUSE_S = 0.07
_EVEN_DIP = 1.0


@dataclass(frozen=True, eq=False)
class Signs:
    """A value for each burst."""

    strength: Samples
    """Its area over the least that counts."""
    share: Samples
    """Its peak height over the typical burst's."""
    range_s: Samples
    """The width of its onset range."""
    shift_s: Samples
    """How far its onset lies from where the level crossed the threshold."""
    unrest: Samples
    """The level just before it, over the channel's threshold."""
    pause_s: Samples
    """The rest that was seen before it, since the last burst, gap or the start."""
    dip: Samples
    """How near it came to being split in two, from 0 to 1."""


def doubts(signs: Signs) -> Samples:
    """Each sign gives odds against the burst, even at the values above, and the odds add."""
    odds = (
        (_EVEN_STRENGTH / signs.strength) ** 2
        + (_EVEN_SHARE / np.maximum(signs.share, 1e-3)) ** 4
        + (signs.range_s / _EVEN_RANGE_S) ** 2
        + (signs.shift_s / _EVEN_SHIFT_S) ** 2
        + (np.maximum(signs.unrest, 0) / _EVEN_UNREST) ** 2
        + (_EVEN_PAUSE_S / np.maximum(signs.pause_s, _EVEN_PAUSE_S / 2)) ** 4
        + (signs.dip / _EVEN_DIP) ** 4
    )
    return np.asarray(odds / (1 + odds))
