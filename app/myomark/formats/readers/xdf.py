"""XDF, as Lab Streaming Layer records it, through pyxdf."""

from __future__ import annotations

from typing import Any

import numpy as np

from myomark.formats import parts, timing
from myomark.formats.gaps import UNBROKEN
from myomark.formats.source import Format, Source, Unreadable
from myomark.model.recording import Channel, Event, Kind, Recording, Samples

_KINDS: dict[str, Kind] = {
    "EMG": "emg",
    "EEG": "context",
    "MOCAP": "context",
    "GAZE": "context",
    "AUDIO": "context",
}
_DRIFT_S = 0.01


def _read(source: Source) -> Recording:
    from pyxdf import load_xdf

    streams = [stream for stream in load_xdf(source.path)[0] if len(stream["time_stamps"])]
    signals = [stream for stream in streams if _is_signal(stream)]
    if not signals:
        raise Unreadable("it holds no stream of samples")
    if any("footer" not in stream for stream in streams):
        source.warn("The file was not closed properly, and may be cut off.")
    read = [_part(source, stream, len(signals) > 1) for stream in signals]
    whole = parts.side_by_side([part for part, _ in read])
    # Markers keep their place among the main stream's samples, whose rate is never quite the stated one.
    main = max(
        range(len(signals)), key=lambda i: ("EMG" in _about(signals[i]).upper(), read[i][0].channels[0].rate)
    )
    stamps, places = (
        signals[main]["time_stamps"],
        read[main][1] + signals[main]["time_stamps"][0] - whole.origin_s,
    )
    for stream in (stream for stream in streams if not _is_signal(stream)):
        times = stream["time_stamps"] + np.interp(stream["time_stamps"], stamps, places - stamps)
        for time, row in zip(times.tolist(), stream["time_series"], strict=False):
            label = " ".join(value if isinstance(value, str) else f"{value:g}" for value in row)
            whole.events.append(Event(round(time, 9), 0.0, label))
    return source.recording("XDF", whole.channels, whole.events)


def _field(element: Any, *names: str) -> Any:
    """pyxdf gives XML as dictionaries of lists, with None for what is empty."""
    for name in names:
        element = (element.get(name) or [None])[0] if isinstance(element, dict) else None
    return element


def _about(stream: Any) -> str:
    return f"{_field(stream['info'], 'name')} {_field(stream['info'], 'type')}"


def _is_signal(stream: Any) -> bool:
    """A stream with no rate is one of markers, unless it is dense."""
    stamps = stream["time_stamps"]
    is_dense = len(stamps) > 100 and len(stamps) > 20 * (stamps[-1] - stamps[0])
    has_rate = float(_field(stream["info"], "nominal_srate") or 0) > 0
    return isinstance(stream["time_series"], np.ndarray) and (has_rate or is_dense)


def _part(source: Source, stream: Any, among_others: bool) -> tuple[parts.Part, Samples]:
    """With the time at which each sample is shown, from the stream's first."""
    info, stamps = stream["info"], stream["time_stamps"]
    steps, title = timing.steps_of(stamps), _field(info, "name") or "Stream"
    rate = float(_field(info, "nominal_srate") or 0) or (steps.rate(1.0) if steps else source.given_rate())
    runs = steps.runs() if steps else UNBROKEN
    if steps and abs(steps.step - 1 / rate) * len(stamps) > _DRIFT_S:
        source.warn(
            f"{title} states {rate:g} Hz, which was used, but its time stamps imply {1 / steps.step:.7g} Hz."
        )
    described = (_field(info, "desc", "channels") or {}).get("channel", [])
    channels = []
    for index, values in enumerate(stream["time_series"].T):
        facts = described[index] if index < len(described) else None
        label = _field(facts, "label") or _field(facts, "name")
        name = f"{title} {index + 1}" if not label else f"{title}: {label}" if among_others else label
        kind = _KINDS.get(str(_field(facts, "type")).upper())
        channels.append(runs.spread(Channel.of(name, values, rate, _field(facts, "unit") or "", kind)))
    lost = np.repeat(np.subtract(runs.places, runs.firsts), np.diff([*runs.firsts, len(stamps)]))
    return parts.Part(channels, [], float(stamps[0])), (np.arange(len(stamps)) + lost) / rate


FORMAT = Format("XDF", (".xdf",), lambda source: source.head.startswith(b"XDF:"), _read, isolated=True)
