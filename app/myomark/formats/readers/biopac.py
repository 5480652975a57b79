"""BIOPAC AcqKnowledge and Student Lab files, through bioread."""

from __future__ import annotations

import io
from dataclasses import replace

from myomark.formats import limits
from myomark.formats.source import Format, Source, Unreadable
from myomark.model.recording import Channel, Event, Recording

_VERSIONS = range(30, 256)


def _recognises(source: Source) -> bool:
    """There is no signature: only a version and then a header's length, in either byte order."""
    version, length = source.head[2:6], source.head[6:10]
    orders = ("little", "big")
    return any(
        int.from_bytes(version, order) in _VERSIONS and 100 < int.from_bytes(length, order) < 1 << 20  # type: ignore[arg-type]
        for order in orders
    )


def _read(source: Source) -> Recording:
    from bioread.headers import JournalHeader
    from bioread.reader import Reader

    # bioread 2025.5.2 means to pass over a missing journal, but its message needs this attribute.
    JournalHeader.EXPECTED_TAG_VALUE_HEX = "44332211"
    with source.path.open("rb") as handle:
        headers = Reader.read_headers(handle)
        if headers.data_start_offset is None or headers.data_start_offset >= source.size:
            raise Unreadable("it is damaged or cut off in its header")
        handle.seek(0)
        lacking = (
            0 if headers.is_compressed else headers.data_start_offset + headers.data_length - source.size
        )
        limits.at_most(lacking, 100 * source.size, "bytes more than it holds")
        # The library reads all or nothing, so a cut-off file is filled up, and the filling then dropped.
        file = Reader.read(io.BytesIO(handle.read() + bytes(lacking)) if lacking > 0 else handle).datafile
    channels = [Channel.of(c.name, c.data, c.samples_per_second, c.units) for c in file.channels]
    if lacking > 0:
        source.warn("The file is cut off. What is there was read, but its markers are lost.")
        share = 1 - lacking / headers.data_length
        channels = [replace(c, n_samples=max(int(c.n_samples * share) - 1, 0)) for c in channels]
    events = [
        Event(marker.sample_index / file.samples_per_second, 0.0, marker.text or marker.type or "Marker")
        for marker in file.event_markers or []
    ]
    return source.recording("BIOPAC", channels, events)


FORMAT = Format("BIOPAC", (".acq",), _recognises, _read, order=3, isolated=True)
