"""BIOPAC AcqKnowledge and Student Lab files, through bioread."""

from __future__ import annotations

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
    import bioread
    from bioread.headers import JournalHeader

    # bioread 2025.5.2 means to pass over a missing journal, but its message needs this attribute.
    JournalHeader.EXPECTED_TAG_VALUE_HEX = "44332211"
    with source.path.open("rb") as handle:
        file = bioread.read(handle)
    if file is None or any(channel.raw_data is None for channel in file.channels):
        raise Unreadable("it is damaged or cut off")
    channels = [Channel.of(c.name, c.data, c.samples_per_second, c.units) for c in file.channels]
    events = [
        Event(marker.sample_index / file.samples_per_second, 0.0, marker.text or marker.type or "Marker")
        for marker in file.event_markers or []
    ]
    return source.recording("BIOPAC", channels, events)


FORMAT = Format("BIOPAC", (".acq",), _recognises, _read, order=3, isolated=True)
