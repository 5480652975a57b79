"""Tables in long form, where the channels take turns: each row has a time, a channel's name and a value."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from myomark.formats import timing
from myomark.formats.columns import Column

_LEAST_TURNS = 8


def turns(notes: list[tuple[int, str]]) -> list[str]:
    """The names that a column of words goes through, row after row, if it does so."""
    names = list(dict.fromkeys(text for _, text in notes))
    if len(names) < 2 or len(notes) < _LEAST_TURNS * len(names):
        return []
    return names if all(note == (i, names[i % len(names)]) for i, note in enumerate(notes)) else []


def unstacked(columns: list[Column], names: list[str]) -> list[Column]:
    """A column for each name, provided that the rows of every turn share their time."""
    count = len(names)

    def is_shared(column: Column) -> bool:
        rounds = column.values[: len(column.values) // count * count].reshape(-1, count)
        return np.array_equal(rounds[:, 1:], rounds[:, :-1], equal_nan=True)

    numeric = [column for column in columns if len(column.values)]
    shared = [column for column in numeric if is_shared(column)]
    varied = [column for column in numeric if column not in shared]
    if not any(timing.advances(column.values) for column in shared):
        return columns
    wide = [replace(column, values=column.values[::count], notes=[]) for column in shared]
    for column in varied:
        for turn, name in enumerate(names):
            title = f"{name} {column.name}" if len(varied) > 1 else name
            wide.append(Column(column.values[turn::count], title, column.unit))
    return wide
