"""WAV, read by range, with its cue points. Counts stay counts, which is why no audio library is used."""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator

from myomark.formats import limits
from myomark.formats.ranges import interleaved
from myomark.formats.source import Format, Source, Unreadable, text_of
from myomark.model.recording import Event, Recording

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_TYPES = {
    (_PCM, 1): "u1",
    (_PCM, 2): "i2",
    (_PCM, 3): "i3",
    (_PCM, 4): "i4",
    (_FLOAT, 4): "f4",
    (_FLOAT, 8): "f8",
}
_UNKNOWN_SIZES = (0, 0x7FFFFFFF, 0xFFFFFFFF)
"""Left by a recorder that was stopped, or a file over 4 GB."""
_MOST_CHUNKS, _CHUNK_BYTES = 1000, 1 << 24


def _read(source: Source) -> Recording:
    order = ">" if source.head.startswith(b"RIFX") else "<"
    chunks, start, size = _chunks(source, order)
    if len(chunks.get(b"fmt ", b"")) < 16 or not start:
        raise Unreadable("it is cut off or damaged, and holds no samples")
    coding, count, rate, _, frame_bytes = struct.unpack_from(f"{order}HHIIH", chunks[b"fmt "])
    if coding == _EXTENSIBLE:
        (coding,) = struct.unpack_from(f"{order}I", chunks[b"fmt "], 24)
    limits.at_most(count, limits.CHANNELS, "channels")
    if not count or not rate or (coding, frame_bytes / count) not in _TYPES:
        raise Unreadable("its sound is compressed or damaged. Save it as plain PCM")
    if size > source.size - start:
        size = source.size - start
        source.warn("The file is cut off. What is there was read.")
    dtype = order + _TYPES[coding, frame_bytes // count]
    channels = interleaved(source.path.absolute(), start, dtype, count, size // frame_bytes, rate)
    return source.recording("WAV", channels, [*_cues(chunks, order, rate), *_spike_recorder_events(source)])


def _chunks(source: Source, order: str) -> tuple[dict[bytes, bytes], int, int]:
    """The small chunks, and the start and size of the samples."""
    chunks: dict[bytes, bytes] = {}
    position, start, length = 12, 0, 0
    with source.path.open("rb") as file:
        for _ in range(_MOST_CHUNKS):
            file.seek(position)
            if len(header := file.read(8)) < 8:
                break
            name, size = struct.unpack(f"{order}4sI", header)
            if name == b"data":
                if size in _UNKNOWN_SIZES:
                    long = chunks.get(b"ds64", b"")[8:16]
                    size = int.from_bytes(long, "little") or source.size - position - 8
                start, length = position + 8, size
            elif name in (b"fmt ", b"ds64", b"cue ") or (name == b"LIST" and file.read(4) == b"adtl"):
                chunks[name] = file.read(min(size, _CHUNK_BYTES))
            position += 8 + size + size % 2
    return chunks, start, length


def _cues(chunks: dict[bytes, bytes], order: str, rate: int) -> Iterator[Event]:
    found = re.findall(rb"(?s)labl.{4}(.{4})([^\0]*)", chunks.get(b"LIST", b""))
    labels, points = {key: text_of(text) for key, text in found}, chunks.get(b"cue ", b"")[4:]
    for key, sample in struct.iter_unpack(f"{order}4s16xI", points[: len(points) // 24 * 24]):
        yield Event(sample / rate, 0.0, labels.get(key) or "Cue")


def _spike_recorder_events(source: Source) -> Iterator[Event]:
    """Backyard Brains' Spike Recorder keeps its markers in a text file beside the sound."""
    path = source.path.with_name(f"{source.path.stem}-events.txt")
    if path.is_file() and path.stat().st_size < _CHUNK_BYTES:
        for label, time in re.findall(r"(?m)^([^#,\n]+),\s*(\d+\.?\d*)\s*$", text_of(path.read_bytes())):
            yield Event(float(time), 0.0, label)


FORMAT = Format(
    "WAV", (".wav",), lambda source: bool(re.match(rb"(?s)(RIF[FX]|RF64).{4}WAVE", source.head)), _read
)
