"""EDF, EDF+, BDF and BDF+, read by range (Kemp and Olivan 2003, and BioSemi's 24-bit variant).

Neither library fits: pyedflib refuses discontinuous, cut-off and slightly irregular files and a second handle
on one file, and edfio maps EDF into memory, which crashes when a drive goes, and loads BDF whole.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myomark.formats import limits
from myomark.formats.ranges import Records, decode
from myomark.formats.source import Format, Source, Unreadable
from myomark.formats.triggers import code_changes
from myomark.model.recording import Channel, Event, Recording, Samples

_BLOCK = 256
_FIELD_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8)
_ANNOTATIONS = ("EDF Annotations", "BDF Annotations")
_TAL = re.compile(rb"([+-]\d{1,20}(?:\.\d*)?)(?:\x15(\d{0,20}(?:\.\d*)?))?\x14([^\x00]*)")
_SCAN_BYTES = 1 << 21


@dataclass(frozen=True)
class _Signal:
    label: str
    unit: str
    gain: float
    zero: float
    per_record: int
    offset: int
    """Bytes into a record."""


@dataclass(frozen=True)
class _Data:
    records: Records
    count: int
    seconds: Fraction
    """The duration of a record."""
    width: int
    """Bytes in a sample."""

    def digital(self, signal: _Signal, first: int, stop: int, sparse: bool = False) -> NDArray[Any]:
        raw = self.records.field(signal.offset, signal.per_record * self.width, first, stop, sparse)
        return decode(raw, f"<i{self.width}")

    def blocks(self, signal: _Signal, source: Source) -> Iterator[tuple[int, int]]:
        step = min(max(_SCAN_BYTES // (signal.per_record * self.width), 1), 4096)
        for first in range(0, self.count, step):
            source.progress(first / self.count)
            yield first, min(first + step, self.count)


def _text(raw: bytes) -> str:
    try:
        return raw.decode().strip(" \0")
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace").strip(" \0")


def _number(raw: bytes) -> float:
    try:
        return float(_text(raw).replace(",", "."))
    except ValueError:
        return math.nan


def _whole(raw: bytes, what: str) -> int:
    if not (number := _number(raw)).is_integer() or number < 0:
        raise Unreadable(f"its header is damaged: {what} is {_text(raw)!r}")
    return int(number)


def _signals(source: Source, width: int) -> list[_Signal]:
    count = _whole(source.head[252:256], "the number of signals")
    limits.at_most(count, limits.CHANNELS, "channels")
    if source.size < _BLOCK * (count + 1):
        raise Unreadable("it is cut off inside its header, and holds no samples")
    with source.path.open("rb") as file:
        file.seek(_BLOCK)
        fields = [[file.read(size) for _ in range(count)] for size in _FIELD_WIDTHS]
    signals, offset = [], 0
    for label, _, unit, *extremes, _, samples in zip(*fields, strict=True):
        name, per_record = _text(label), _whole(samples, "a signal's length")
        low, high, digital_low, digital_high = map(_number, extremes)
        gain = (high - low) / (digital_high - digital_low) if digital_high != digital_low else 0.0
        zero = low - gain * digital_low
        if not gain or not math.isfinite(zero):
            gain, zero, unit = 1.0, 0.0, b""
            if name not in _ANNOTATIONS:
                source.warn(f"{name} has no valid calibration, so its values are raw counts.")
        signals.append(_Signal(name, _text(unit), gain, zero, per_record, offset))
        offset += per_record * width
    return signals


def _data(source: Source, signals: list[_Signal], width: int) -> _Data:
    start, size = _BLOCK * (len(signals) + 1), width * sum(signal.per_record for signal in signals)
    if all(signal.label in _ANNOTATIONS or not signal.per_record for signal in signals):
        raise Unreadable("it holds annotations but no signals" if signals else "it holds no signals")
    seconds = _number(source.head[244:252])
    if not 0 < seconds < math.inf:
        raise Unreadable("its header is damaged: a data record has no duration")
    declared, count = _number(source.head[236:244]), (source.size - start) // size
    if not count:
        raise Unreadable("it is cut off before the end of its first data record")
    if declared > count:
        source.warn(f"The file is cut off: {count:,} of its {declared:,.0f} data records are there.")
    elif 1 <= declared < count:
        count = int(declared)
        source.warn("The file is longer than its header says. What follows the last record was left out.")
    return _Data(Records(source.path.absolute(), start, size), count, Fraction(repr(seconds)), width)


def _annotations(source: Source, data: _Data, signals: list[_Signal]) -> tuple[list[Event], Samples]:
    """The annotations, and each record's start (NaN if it gives none), both on the file's own clock."""
    events: list[Event] = []
    starts = np.full(data.count if signals else 1, np.nan)
    for signal in signals:
        for first, stop in data.blocks(signal, source):
            rows = data.records.field(signal.offset, signal.per_record * data.width, first, stop, sparse=True)
            for row in np.flatnonzero(rows.any(axis=1)).tolist():
                lists = _TAL.findall(rows[row].tobytes().rstrip(b"\0"))
                if lists and signal is signals[0] and lists[0][2][:1] in (b"\x14", b""):
                    starts[first + row] = float(lists[0][0])
                for onset, duration, texts in lists:
                    seconds = float(b"0" + duration)
                    events += [Event(float(onset), seconds, _text(t)) for t in texts.split(b"\x14") if t]
                limits.at_most(len(events), limits.EVENTS, "annotations")
    return events, starts


def _places(starts: Samples, rate: float, per_record: int) -> NDArray[np.int64]:
    """The sample at which each record begins. Records never overlap, however their times were rounded."""
    limits.at_most(starts.max() * rate, limits.SAMPLES, "samples in a channel")
    packed = np.arange(len(starts), dtype=np.int64) * per_record
    return packed + np.maximum.accumulate(np.rint(starts * rate).astype(np.int64) - packed)


def _channel(data: _Data, signal: _Signal, starts: Samples | None) -> Channel:
    size, rate = signal.per_record, float(signal.per_record / data.seconds)
    is_status = signal.label.lower() == "status"

    def values(first: int, stop: int, start: int = 0, end: int | None = None) -> Samples:
        digital = data.digital(signal, first, stop)[start:end]
        return _codes(digital, signal, data) if is_status else digital * signal.gain + signal.zero

    def continuous(start: int, stop: int) -> Samples:
        first = start // size
        return values(first, -(-stop // size), start - first * size, stop - first * size)

    kind = "trigger" if is_status else None
    channel = Channel(signal.label, rate, signal.unit, data.count * size, continuous, kind)  # type: ignore[arg-type]
    if starts is None:
        return channel
    places = _places(starts, rate, size)

    def with_gaps(start: int, stop: int) -> Samples:
        x = np.full(stop - start, np.nan)
        first, last = np.searchsorted(places, (start - size + 1, stop)).tolist()
        for place, record in zip(
            places[first:last].tolist(), values(first, last).reshape(-1, size), strict=True
        ):
            x[max(place - start, 0) : place + size - start] = record[max(start - place, 0) : stop - place]
        return x

    return replace(channel, n_samples=int(places[-1]) + size, source=with_gaps)


def _codes(digital: NDArray[Any], signal: _Signal, data: _Data) -> NDArray[Any]:
    """Triggers are the low 16 bits of Status. The bits above tell the amplifier's state."""
    if data.width == 2 and signal.gain != 1:
        digital = np.rint(np.clip(digital * signal.gain + signal.zero, -(2**30), 2**30))
    return digital.astype(np.int32, copy=False) & 0xFFFF


def _triggers(source: Source, data: _Data, signal: _Signal, starts: Samples | None) -> list[Event]:
    blocks = (data.digital(signal, *block, sparse=True) for block in data.blocks(signal, source))
    rate = float(signal.per_record / data.seconds)
    events = code_changes((_codes(block, signal, data) for block in blocks), rate) or []
    if starts is None:
        return events
    places = _places(starts, rate, signal.per_record)
    spots = (divmod(round(event.time * rate), signal.per_record) for event in events)
    return [replace(e, time=int(places[r] + i) / rate) for e, (r, i) in zip(events, spots, strict=True)]


def _read(source: Source) -> Recording:
    if source.size < _BLOCK:
        raise Unreadable("it is cut off inside its header, and holds no samples")
    width, name = (3, "BDF") if source.head[0] == 0xFF else (2, "EDF")
    signals = _signals(source, width)
    data = _data(source, signals, width)
    signals = [signal for signal in signals if signal.per_record]
    notes, times = _annotations(source, data, [s for s in signals if s.label in _ANNOTATIONS])
    origin = float(np.nan_to_num(times[0]))
    events = [Event(round(note.time - origin, 9), note.duration, note.label) for note in notes]
    variant = _text(source.head[192:197])[3:]
    starts = times - origin if variant == "+D" else None
    if starts is not None and (len(starts) < data.count or not (np.diff(starts, prepend=0) >= 0).all()):
        source.warn("The times of its data records are missing or out of order, so any gaps were closed.")
        starts = None
    signals = [signal for signal in signals if signal.label not in _ANNOTATIONS]
    channels = [_channel(data, signal, starts) for signal in signals]
    for signal, channel in zip(signals, channels, strict=True):
        if channel.kind == "trigger":
            events += _triggers(source, data, signal, starts)
    patient = {
        "patient": _text(source.head[8:88]),
        "recording": _text(source.head[88:168]),
        "start": f"{_text(source.head[168:176])} {_text(source.head[176:184])}",
    }
    return source.recording(name + (variant if variant in ("+C", "+D") else ""), channels, events, patient)


def _recognises(source: Source) -> bool:
    head = source.head
    is_edf = re.match(rb"0[ \0]{7}[^\n]{0,176}", head) and b"\n" not in head[:_BLOCK]
    return bool(is_edf) or head.startswith(b"\xffBIOSEMI")


FORMAT = Format("EDF and BDF", (".edf", ".bdf", ".rec"), _recognises, _read)
