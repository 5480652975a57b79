"""A signal at several resolutions, so that drawing it takes time by the pixel and not by the sample."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

_RATIO = 4
_FEWEST_POINTS = 32


@dataclass(frozen=True, eq=False)
class Pyramid:
    """Each level is series by points. A point stands for ``factor`` samples, the first at ``start``.

    Real numbers are reduced to their maximum, so that peaks survive: store a signal with its negative to
    get its minimum too. Bytes, the shades of a map, are averaged. NaN, or the byte 0, is a gap.
    """

    start: float
    step: float
    levels: dict[int, Array]

    @classmethod
    def of(cls, series: Array, start: float, step: float) -> Pyramid:
        levels, factor = {1: np.ascontiguousarray(series)}, 1
        while levels[factor].shape[1] > _FEWEST_POINTS:
            levels[factor * _RATIO] = _reduced(levels[factor])
            factor *= _RATIO
        return cls(start, step, levels)

    def coarser(self, least_factor: float) -> Pyramid:
        """Without the finer levels, which hold nearly all of the memory."""
        least = min(least_factor, max(self.levels))
        return Pyramid(self.start, self.step, {f: level for f, level in self.levels.items() if f >= least})

    def points(self, start: float, stop: float, resolution: float) -> tuple[Array, Array, float]:
        """The times and values from just before ``start`` to just after ``stop``, and their spacing.

        They come from the coarsest level that is at least as fine as ``resolution`` seconds, if any is.
        """
        factor = max((f for f in self.levels if f * self.step <= resolution), default=min(self.levels))
        level, spacing = self.levels[factor], factor * self.step
        origin = self.start + (factor - 1) * self.step / 2
        first = min(max(int((start - origin) / spacing) - 1, 0), level.shape[1])
        last = min(max(int((stop - origin) / spacing) + 3, first), level.shape[1])
        return origin + spacing * np.arange(first, last), level[:, first:last], spacing


def _reduced(level: Array) -> Array:
    if spare := -level.shape[1] % _RATIO:
        level = np.pad(level, ((0, 0), (0, spare)), mode="edge")
    a, b, c, d = (level[:, offset::_RATIO] for offset in range(_RATIO))
    if level.dtype == np.uint8:
        mean: Array = (a.astype(np.uint16) + b + c + d + 2) // 4
        return mean.astype(np.uint8)
    peak: Array = np.fmax(np.fmax(a, b), np.fmax(c, d))
    return peak


def gather(
    pyramids: Sequence[Pyramid], start: float, stop: float, resolution: float
) -> tuple[Array, Array, float]:
    """``Pyramid.points`` over one or more pyramids that follow each other."""
    times, values, spacings = zip(*(p.points(start, stop, resolution) for p in pyramids), strict=True)
    return np.concatenate(times), np.concatenate(values, axis=1), max(spacings)


def to_columns(times: Array, values: Array, spacing: float, borders: Array) -> Array:
    """One value between each two borders: the largest there, or else the nearest one's. Gaps stay gaps."""
    gap = 0 if values.dtype == np.uint8 else np.nan
    if not len(times):
        return np.full((len(values), len(borders) - 1), gap, dtype=values.dtype)
    at = np.searchsorted(times, borders)
    centres = (borders[:-1] + borders[1:]) / 2
    empty = at[:-1] == at[1:]
    padded = np.concatenate((values[:, : at[-1]], np.full((len(values), 1), gap, dtype=values.dtype)), axis=1)
    columns: Array = np.fmax.reduceat(padded, at[:-1], axis=1)
    if empty.any():
        nearest = np.minimum(np.searchsorted(times, centres[empty] - spacing / 2), len(times) - 1)
        columns[:, empty] = np.where(
            np.abs(times[nearest] - centres[empty]) <= spacing, values[:, nearest], gap
        )
    return columns
