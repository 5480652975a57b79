"""How much of an axis a set of stretches covers."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray


class Coverage:
    """Made from rows of (start, stop), in any order, which may overlap."""

    def __init__(self, edges: NDArray[Any]) -> None:
        if len(edges):
            edges = edges[np.argsort(edges[:, 0], kind="stable")]
            reach = np.maximum.accumulate(edges[:, 1])
            apart = np.ones(len(edges) + 1, dtype=bool)
            apart[1:-1] = edges[1:, 0] > reach[:-1]
            edges = np.column_stack((edges[apart[:-1], 0], reach[apart[1:]]))
        self.stretches = edges
        """The union: in order, and apart."""
        lengths = edges[:, 1] - edges[:, 0]
        self._places = edges.ravel().astype(float)
        self._totals = (
            np.column_stack((np.cumsum(lengths) - lengths, np.cumsum(lengths))).ravel().astype(float)
        )

    def between(self, borders: NDArray[Any]) -> NDArray[np.float64]:
        """The covered length between each border and the next, along the last axis."""
        totals = np.interp(borders, self._places, self._totals) if len(self._places) else 0.0 * borders
        covered: NDArray[np.float64] = totals[..., 1:] - totals[..., :-1]
        return covered
