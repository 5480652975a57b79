"""WFDB records, as PhysioNet keeps them, through wfdb."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from myomark.formats.source import Format, Source, Unreadable, text_of
from myomark.model.recording import Channel, Event, Recording

_HEADER = re.compile(
    rb"(\s*#.*\n)*\s*[-\w]+(/\d+)?[ \t]+\d+([ \t].*)?\r?\n(\s*#.*\n)*\s*[-\w~]+(\.\w+)?[ \t]+\d+"
)
_SAMPLE_BYTES = {
    "8": 1,
    "80": 1,
    "16": 2,
    "61": 2,
    "160": 2,
    "24": 3,
    "32": 4,
    "212": 1.5,
    "310": 4 / 3,
    "311": 4 / 3,
}
_ANNOTATORS = ("atr", "ann", "trigger")


def _recognises(source: Source) -> bool:
    return source.path.suffix.lower() == ".hea" and bool(_HEADER.match(source.head))


def _read(source: Source) -> Recording:
    import wfdb

    if source.path.suffix != ".hea":
        raise Unreadable("the name of a WFDB header must end in .hea, in lower case")
    name = str(source.path.absolute().with_suffix(""))
    header = wfdb.rdheader(name)
    record = wfdb.rdrecord(name, sampto=_frames_there(source, header), smooth_frames=False)
    signals = zip(record.sig_name, record.e_p_signal, record.samps_per_frame, record.units, strict=True)
    channels = [Channel.of(label or "", x, record.fs * each, unit or "") for label, x, each, unit in signals]
    channels = _as_spelt(source, channels)
    patient = {"comments": "\n".join(record.comments or [])}
    return source.recording("WFDB", channels, list(_events(source, name, record.fs)), patient)


def _as_spelt(source: Source, channels: list[Channel]) -> list[Channel]:
    """The library drops every letter outside ASCII, which makes volts of µV."""
    lines = [line.split(None, 8) for line in text_of(source.head).splitlines()]
    signals = [fields for fields in lines if fields and not fields[0].startswith("#")][1:]
    if source.head.isascii() or len(signals) != len(channels):
        return channels
    spelt = []
    for channel, fields in zip(channels, signals, strict=True):
        name, unit = "".join(fields[8:]), "".join(fields[2:3]).partition("/")[2]
        spelt.append(replace(channel, name=name or channel.name, unit=unit or channel.unit))
    return spelt


def _frames_there(source: Source, header: Any) -> int | None:
    """None if the files hold all that the header says."""
    frame_bytes: dict[str, float] = {}
    for index, file in enumerate(getattr(header, "file_name", None) or []):
        size = _SAMPLE_BYTES.get(header.fmt[index], 0) * header.samps_per_frame[index]
        frame_bytes[file] = frame_bytes.get(file, 0) + size
    counts = [
        int(source.path.with_name(file).stat().st_size / size) for file, size in frame_bytes.items() if size
    ]
    if not counts or not header.sig_len or min(counts) >= header.sig_len:
        return None
    if not min(counts):
        raise Unreadable("its data file holds no samples")
    source.warn(f"The data file is cut off: {min(counts):,} of its {header.sig_len:,} samples are there.")
    return min(counts)


def _events(source: Source, name: str, rate: float) -> Iterator[Event]:
    import wfdb

    for extension in (e for e in _ANNOTATORS if source.path.with_suffix(f".{e}").is_file()):
        try:
            marks = wfdb.rdann(name, extension)
        except (ValueError, IndexError, OSError):
            source.warn(f"Its annotations (.{extension}) can't be read, and were left out.")
            continue
        for sample, symbol, note in zip(marks.sample, marks.symbol, marks.aux_note, strict=True):
            yield Event(sample / (marks.fs or rate), 0.0, note.strip("\0 ") or str(symbol))


FORMAT = Format("WFDB", (".hea",), _recognises, _read, isolated=True, companions=(".dat", ".mat"))
