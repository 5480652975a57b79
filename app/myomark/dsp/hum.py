"""Mains hum is measured and subtracted. A notch filter would ring before and after every strong burst."""

from __future__ import annotations

import numpy as np

from myomark.dsp.runs import Mask
from myomark.model.recording import Samples

MAINS_HZ = (50, 60)
_HIGHEST_HZ = 500
_BLOCK_S = 0.1
"""Holds whole cycles of 50 and of 60 Hz."""
_SMOOTHING = np.hanning(17)[1:-1]
_LARGEST_DEVIATION = 0.02
"""Of a line from its nominal frequency: the grid's own, and the error of the recorder's clock."""


def remove_hum(x: Samples, rate: float, gaps: Mask) -> Samples:
    """``x`` less each multiple of 50 or 60 Hz that holds a steady phase. It has no NaN and no offset."""
    length = round(_BLOCK_S * rate)
    lines = np.unique([hz for mains in MAINS_HZ for hz in range(mains, _HIGHEST_HZ + 1, mains)])
    lines = lines[lines < rate / 2 - 1 / _BLOCK_S / 2]
    if len(lines) == 0 or len(x) < 5 * length:
        return x
    count = len(x) // length
    blocks = x[: count * length].reshape(count, length)
    waves = np.exp(-2j * np.pi * np.outer(np.arange(length) / rate, lines))
    phasors = (blocks @ waves.view(np.float64)).view(np.complex128) * (2 / length)
    phasors[gaps[: count * length].reshape(count, length).mean(axis=1) > 0.1] = 0

    turns = phasors[1:] * phasors[:-1].conj()
    sizes = np.abs(turns)
    pairs = max(np.count_nonzero(sizes[:, 0]), 1)
    turn = (turns / np.where(sizes > 0, sizes, 1)).sum(axis=0) / pairs
    deviation_hz = np.angle(turn * np.exp(-2j * np.pi * lines * length / rate)) / (2 * np.pi) * rate / length
    # Rayleigh's test: noise turns by a random angle from one block to the next, and hum by a fixed one.
    steady = (np.abs(turn) > max(np.sqrt(6 / pairs), 0.2)) & (
        np.abs(deviation_hz) < _LARGEST_DEVIATION * lines
    )
    if not steady.any():
        return x
    return x - _rebuild(blocks, phasors[:, steady], lines[steady] + deviation_hz[steady], rate, len(x))


def _rebuild(blocks: Samples, phasors: np.ndarray, lines_hz: Samples, rate: float, n_samples: int) -> Samples:
    """The hum, with each line's size and phase averaged over the quieter of the blocks nearby."""
    from scipy.ndimage import convolve1d

    count, length = blocks.shape
    power = np.einsum("ij,ij->i", blocks, blocks) / length
    unexplained = np.maximum(power - (np.abs(phasors) ** 2).sum(axis=1) / 2, 1e-6 * power)
    weight = np.divide(1, unexplained, out=np.zeros(count), where=(phasors[:, 0] != 0) & (power > 0))
    waves = np.exp(-2j * np.pi * np.outer(np.arange(length) / rate, lines_hz))
    exact = (blocks @ waves.view(np.float64)).view(np.complex128) * (2 / length)
    carrier = np.exp(2j * np.pi * np.outer(np.arange(count + 1) * length / rate, lines_hz))
    # One more block, of no weight, covers the samples after the last whole one.
    weighted = np.vstack((exact * weight[:, None], np.zeros(len(lines_hz)))) / carrier
    total = convolve1d(np.append(weight, 0), _SMOOTHING, mode="constant")
    smooth = (
        convolve1d(weighted, _SMOOTHING, axis=0, mode="constant") / np.where(total > 0, total, 1)[:, None]
    )
    hum: Samples = np.ascontiguousarray(smooth * carrier).view(np.float64) @ waves.view(np.float64).T
    return hum.ravel()[:n_samples]
