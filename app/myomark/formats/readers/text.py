"""Delimited text."""

from __future__ import annotations

import numpy as np

from myomark.formats.source import Format, Source
from myomark.model.recording import Channel, Recording


def _read(source: Source) -> Recording:
    import polars as pl

    first = source.head.decode("utf-8-sig", "replace").splitlines()[0]
    separator = max(",;\t", key=first.count)
    has_header = any(character.isalpha() and character not in "eE" for character in first)
    table = pl.read_csv(source.path, separator=separator, has_header=has_header, infer_schema=False)
    columns = {column.name: column.cast(pl.Float64).to_numpy() for column in table}
    time = next((columns.pop(name) for name in table.columns if name.lower().startswith("time")), None)
    rate = source.given_rate() if time is None else round(float(1 / np.mean(np.diff(time))), 6)
    return source.recording("Text", [Channel.of(name, x, rate) for name, x in columns.items()])


FORMAT = Format("Text", (".csv", ".tsv", ".txt"), lambda source: True, _read, order=9)
