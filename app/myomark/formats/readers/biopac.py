"""BIOPAC AcqKnowledge and Student Lab files, through bioread."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from myomark.formats import limits
from myomark.formats.source import Format, Source, Unreadable
from myomark.model.recording import Channel, Event, Recording

_VERSIONS = range(30, 256)
_SMALLEST_MARKER = 12


def _recognises(source: Source) -> bool:
    """There is no signature: only a version and then a header's length, in either byte order."""
    version, length = source.head[2:6], source.head[6:10]
    orders = ("little", "big")
    return any(
        int.from_bytes(version, order) in _VERSIONS and 100 < int.from_bytes(length, order) < 1 << 20  # type: ignore[arg-type]
        for order in orders
    )


@contextmanager
def _counts_checked(source: Source) -> Iterator[None]:
    """The library believes a damaged count of markers, and would spend minutes looking for them."""
    from bioread.header_reader import HeaderReader

    trusting = HeaderReader.multi_headers

    def checking(reader: Any, count: int, offset: int, kind: Any) -> Any:
        if count > 1 and count * _SMALLEST_MARKER > source.size - offset:
            raise Unreadable("it is damaged: it claims more markers or channels than it holds")
        return trusting(reader, count, offset, kind)

    HeaderReader.multi_headers = checking
    try:
        yield
    finally:
        HeaderReader.multi_headers = trusting


def _read(source: Source) -> Recording:
    from bioread.headers import JournalHeader
    from bioread.reader import Reader

    # bioread 2025.5.2 means to pass over a missing journal, but its message needs this attribute.
    JournalHeader.EXPECTED_TAG_VALUE_HEX = "44332211"
    with source.path.open("rb") as handle, _counts_checked(source):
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
