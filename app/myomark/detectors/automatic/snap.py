"""Moves a roughly placed edge to the most likely change point nearby."""

from __future__ import annotations

from typing import Literal

import numpy as np

from myomark.model.recording import Samples

_LEAST_LOG_RATIO = 10.0


def snap_edge(
    x: Samples, rate: float, index: int, edge: Literal["onset", "offset"], reach_s: float = 0.1
) -> int | None:
    """The index in ``x``, a raw excerpt, of the likeliest edge within ``reach_s`` of ``index``, if any."""
    reach = round(reach_s * rate)
    first = max(index - 2 * reach, 0)
    power = np.nan_to_num(np.diff(x[first : index + 2 * reach])) ** 2
    if len(power) < 16 or not power.any():
        return None
    count = np.arange(4, len(power) - 4)
    total = np.cumsum(power + 1e-6 * power.mean())
    before, after = total[count - 1] / count, (total[-1] - total[count - 1]) / (len(power) - count)
    gain = len(power) * np.log(power.mean()) - count * np.log(before) - (len(power) - count) * np.log(after)
    gain[((after > before) != (edge == "onset")) | (abs(first + count - index) > reach)] = 0
    return int(first + count[gain.argmax()] + 1) if gain.max() > 2 * _LEAST_LOG_RATIO else None
