"""Statistics of a sliding window."""

from __future__ import annotations

import numpy as np

from myomark.dsp.runs import Runs
from myomark.model.recording import Samples


def samples_in(duration_ms: float, rate: float, least: int = 1) -> int:
    return max(round(duration_ms * rate / 1000), least)


def sliding_sum(x: Samples, length: int) -> Samples:
    """Value ``i`` is the sum of ``x[i : i + length]``, so there are ``length - 1`` fewer.

    It adds runs of 1, 2, 4... samples. Unlike differences of a cumulative sum, that keeps a NaN within
    its own windows and loses no precision after a large artefact.
    """
    count = max(len(x) - length + 1, 0)
    total, done, width = np.zeros(count), 0, 1
    while count and done < length:
        if length & width:
            total += x[done : done + count]
            done += width
        if done < length:
            x, width = x[:-width] + x[width:], 2 * width
    return total


def centred_mean(x: Samples, length: int) -> Samples:
    """As long as ``x``, which is mirrored at its ends. A NaN stays one, and is left out of other means."""
    if length == 1:
        return x
    padded = np.pad(x, (length // 2, (length - 1) // 2), mode="symmetric")
    known = ~np.isnan(padded)
    if known.all():
        return sliding_sum(padded, length) / length
    counts = np.where(np.isnan(x), np.nan, sliding_sum(known.astype(float), length))
    return sliding_sum(np.where(known, padded, 0), length) / counts


def sliding_largest(x: Samples, length: int, rank: int) -> Samples:
    """Value ``i`` is the largest of ``x[i : i + length]`` for rank 1, the next for rank 2... NaN spreads."""
    count = max(len(x) - length + 1, 0)
    top = [np.full((count, *x.shape[1:]), -np.inf) for _ in range(rank)]
    for shift in range(length):
        new = x[shift : shift + count]
        for place in range(rank - 1):
            top[place], new = np.maximum(top[place], new), np.minimum(top[place], new)
        np.maximum(top[-1], new, out=top[-1])
    return top[-1]


def window_centres(runs: Runs, length: int, hop: int, n_samples: int) -> Runs:
    """Runs of windows as runs of samples: a window stands for one hop round its centre, or reaches an end."""
    samples = np.clip(runs * hop + (length - hop + 1) // 2, 0, n_samples)
    samples[runs == 0] = 0
    samples[runs == (n_samples - length) // hop + 1] = n_samples
    return samples
