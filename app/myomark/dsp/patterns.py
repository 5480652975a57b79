"""One-dimensional local binary patterns and their four kinds of histogram (McCool et al. 2014)."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from myomark.model.recording import Samples

Codes = NDArray[np.uint16]

HISTOGRAMS = ("standard", "uniform", "rotation-invariant", "uniform-rotation-invariant")


def codes(x: Samples, neighbours: int) -> Codes:
    """A bit for each neighbour that is at least the sample, the least significant on the left.

    The ``neighbours / 2`` samples at each end have no code.
    """
    side, count = neighbours // 2, max(len(x) - neighbours, 0)
    centre, result = x[side : side + count], np.zeros(count, dtype=np.uint16)
    for bit in range(neighbours):
        first = bit + (bit >= side)
        result |= (x[first : first + count] >= centre).astype(np.uint16) << bit
    return result


def bins(neighbours: int, histogram: str) -> NDArray[np.int64]:
    """The bin of each code. Patterns that are not uniform share the last bin of a uniform histogram."""
    patterns = np.arange(1 << neighbours)
    rotations = [
        (patterns >> turn | patterns << neighbours - turn) & patterns[-1] for turn in range(neighbours)
    ]
    kinds = np.min(rotations, axis=0) if histogram.endswith("rotation-invariant") else patterns
    if histogram.startswith("uniform"):
        kinds = np.where(np.bitwise_count(patterns ^ rotations[1]) <= 2, kinds, len(patterns))
    return np.unique(kinds, return_inverse=True)[1].astype(np.int64)


def telling_bins(neighbours: int, histogram: str) -> tuple[int, int]:
    """The bins of activity and of rest, inferred from the paper's text.

    Activity is the steady slope. Rest is the last bin, except in the uniform rotation-invariant histogram,
    where it is the local minimum, as in the two whose last bin that is.
    """
    table = bins(neighbours, histogram)
    slope = (1 << neighbours // 2) - 1
    return int(table[slope]), int(table.max() if histogram == "uniform" else table[-1])
