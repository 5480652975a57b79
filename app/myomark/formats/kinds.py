"""Telling EMG from the other channels."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from myomark.model.recording import Channel, Kind


def classify(channels: Sequence[Channel]) -> list[Kind]:
    """What each channel is: by what the file says, then by its content, unit and name."""
    return [channel.kind or _kind(channel) for channel in channels]


def _kind(channel: Channel) -> Kind:
    middle = channel.n_samples // 2
    x = channel.samples(max(middle - 4096, 0), middle + 4096)
    x = x[np.isfinite(x)]
    if not len(x) or x.min() == x.max():
        return "dead"
    return "emg" if re.fullmatch(r"([munµμ]?V)?", channel.unit) else "context"
