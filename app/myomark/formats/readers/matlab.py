"""MATLAB files of every version, with LabChart's layout beside the general one."""

from __future__ import annotations

import struct
from typing import Any

import numpy as np

from myomark.formats import parts
from myomark.formats.columns import Column, assemble
from myomark.formats.source import Format, Source, Unreadable
from myomark.formats.variables import find_signals
from myomark.model.recording import Channel, Event, Recording


def _recognises(source: Source) -> bool:
    head = source.head
    if head.startswith(b"MATLAB") and head[126:128] in (b"IM", b"MI"):
        return True
    # Version 4 has no signature. It starts with a type, a shape, a flag for complex, and a name's length.
    kind, _, _, is_complex, length = struct.unpack_from("<5I", head.ljust(20))
    is_named = 1 < length <= 64 and head[20 : 19 + length].decode("latin-1").isidentifier()
    return kind in range(52) and is_complex < 2 and is_named


def _read(source: Source) -> Recording:
    from pymatreader import read_mat

    variables = {name: value for name, value in read_mat(source.path).items() if not name.startswith("__")}
    if {"data", "datastart", "dataend", "samplerate"} <= variables.keys():
        part = _labchart(source, variables)
        return source.recording("LabChart MATLAB", part.channels, part.events)
    if {"data_block1", "ticktimes_block1"} <= variables.keys():
        part = _labchart_by_block(source, variables)
        return source.recording("LabChart MATLAB", part.channels, part.events)
    try:
        part = find_signals(source, variables)
    except Unreadable as error:
        if source.head[116:124].strip(b" \0") and not source.outline.sheets:
            raise Unreadable(f"{error}. MATLAB tables and objects must be saved as plain arrays") from error
        raise
    return source.recording("MATLAB", part.channels, part.events)


def _labchart(source: Source, variables: dict[str, Any]) -> parts.Part:
    """One long vector, indexed by tables with a row for each channel and a column for each block."""

    def texts(name: str) -> list[str]:
        return [str(text).strip() for text in np.atleast_1d(variables.get(name, []))]

    titles, unit_names, comments = texts("titles"), texts("unittext"), texts("comtext")
    shape = np.reshape(variables["datastart"], (len(titles), -1)).shape

    def table(name: str, default: float = 0) -> Any:
        return np.reshape(variables.get(name, np.full(shape, default)), shape).T

    notes = np.reshape(variables.get("com", []), (-1, 5)).astype(int)
    ticks = np.atleast_1d(variables.get("tickrate", []))
    names = ("datastart", "dataend", "samplerate", "unittextmap", "scaleoffset")
    blocks = []
    for number, block in enumerate(zip(*map(table, names), table("scaleunits", 1), strict=True), 1):
        part = parts.Part([])
        for title, start, end, rate, unit, offset, scale in zip(titles, *block, strict=True):
            if start > 0:
                values = (variables["data"][int(start) - 1 : int(end)].astype(np.float64) + offset) * scale
                part.channels.append(
                    Channel.of(title, values, rate, unit_names[int(unit) - 1] if unit > 0 else "")
                )
        for _, _, tick, _, text in notes[notes[:, 1] == number]:
            part.events.append(Event(tick / ticks[number - 1], 0.0, comments[text - 1]))
        blocks.append(part)
    return parts.one_after_another(source, blocks)


def _labchart_by_block(source: Source, variables: dict[str, Any]) -> parts.Part:
    """The older layout: each block has a matrix with a row for each channel, and its own times and names."""
    blocks: list[parts.Part] = []
    while f"data_block{(number := len(blocks) + 1)}" in variables:
        times = np.ravel(variables[f"ticktimes_block{number}"])
        columns = [Column(times, "Time", "s", role="time")]
        rows = np.atleast_2d(variables[f"data_block{number}"])
        titles, unit_names = (
            [*np.atleast_1d(variables.get(f"{key}_block{number}", [])), *[""] * len(rows)]
            for key in ("titles", "units")
        )
        for row, title, unit in zip(rows, titles, unit_names, strict=False):
            columns.append(Column(row, str(title).strip(), str(unit).strip(), role="signal"))
        blocks.append(assemble(source, columns))
    return parts.one_after_another(source, blocks)


FORMAT = Format("MATLAB", (".mat",), _recognises, _read, order=1, isolated=True)
