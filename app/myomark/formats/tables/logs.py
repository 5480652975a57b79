"""What serial monitors and scripts print round their numbers, taken off so that plain rows remain."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

_LABEL = rb"(?m)(?:^|(?<=\d)[,;\t |]+)>?([A-Za-z][\w ]{0,30}?) ?[:=] *(?=-?\d)"
_LABELLED_ROW = re.compile(rb"(?:>?[A-Za-z][\w ]{0,30}[:=] *-?\d+(?:\.\d+)?(?:[,;\t |]+|$))+")
_WRAPPED_ROW = rb"(?m)^(?:b'([-\d.,; ]+)(?:\\r)?(?:\\n)?'|\((-?[\d.]+, [-\d.e, ]+)\))$"
_ROWS_SEEN, _BYTES_SEEN, _LONGEST_ROW = 20, 10_000, 300


def plain_rows(pieces: Iterable[bytes]) -> Iterator[bytes]:
    is_headed = False
    for piece in map(_without_arrows, pieces):
        rows = piece[-_BYTES_SEEN:].split(b"\n")[1:-1][-_ROWS_SEEN:]
        if rows and all(re.fullmatch(_WRAPPED_ROW, row) for row in rows):
            piece = re.sub(_WRAPPED_ROW, rb"\1\2", piece)
        elif names := _labels(rows, 1 if is_headed else _ROWS_SEEN):
            piece = re.sub(_LABEL, b"\t", piece)
            if not is_headed:
                piece, is_headed = piece.replace(b"\t", b"\t".join([b"", *names]) + b"\n\t", 1), True
        yield piece


def _labels(rows: list[bytes], least: int) -> list[bytes]:
    """The names in rows such as "EMG:512,Envelope:30", which Arduino's plotter asks for."""
    if len(rows) < least or not all(len(row) < _LONGEST_ROW and _LABELLED_ROW.fullmatch(row) for row in rows):
        return []
    names = [re.findall(_LABEL, row) for row in rows]
    return names[0] if names.count(names[0]) == len(names) else []


def _without_arrows(piece: bytes) -> bytes:
    """Arduino's serial monitor puts " -> " after its time stamp, whatever separates the values."""
    if not (row := re.search(rb"(?m)^[\d:.]{8,} -> (.*)$", piece[-200:])):
        return piece
    return piece.replace(b" -> ", next((mark for mark in (b"\t", b";", b",") if mark in row[1]), b" "))
