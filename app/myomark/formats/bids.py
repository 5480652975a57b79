"""BIDS sidecars: the files beside or above a recording that describe its channels and events."""

from __future__ import annotations

import csv
import json
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from myomark.formats import limits
from myomark.formats.columns import Column
from myomark.formats.source import Source, text_of
from myomark.formats.tables.notation import number
from myomark.model.recording import Channel, Event, Kind, Recording

_NAME = re.compile(r"(sub-[^_]+(?:_[^_]+-[^_]+)*)_(emg|eeg|ieeg|physio)\..+")
_KINDS: dict[str, Kind | None] = {"EMG": "emg", "TRIG": "trigger", "": None, "OTHER": None}
_LARGEST_BYTES = 200_000_000


def with_sidecars(source: Source, recording: Recording) -> Recording:
    """Adds what ``_channels.tsv`` and ``_events.tsv`` say. The file's own units and rates stand."""
    described = {row.get("name"): row for row in _table(source, "channels.tsv")}
    channels = tuple(_described(channel, described.get(channel.name)) for channel in recording.channels)
    known = {(round(event.time, 3), event.label) for event in recording.events}
    events = list(recording.events)
    for row in _table(source, "events.tsv"):
        label = row.get("trial_type") or row.get("value") or "Event"
        if (onset := number(row.get("onset", ""))) is not None and (round(onset, 3), label) not in known:
            events.append(Event(onset, number(row.get("duration", "")) or 0.0, label))
    warnings = tuple(dict.fromkeys([*recording.warnings, *source.warnings]))
    return replace(recording, channels=channels, events=tuple(events), warnings=warnings)


def describe_columns(source: Source, columns: Sequence[Column]) -> None:
    """A BIDS table of signals has no header. Its JSON gives the names and the rate."""
    match = _NAME.fullmatch(source.path.name)
    if not match or not (path := _sidecar(source.path, f"{match[2]}.json")):
        return
    try:
        facts: dict[str, Any] = json.loads(_text(path))
        rate = float(facts["SamplingFrequency"])
        for column in columns:
            column.rate = rate if limits.is_rate(rate) else None
        for column, name in zip(columns, facts.get("Columns", []), strict=False):
            column.name, column.unit = str(name), str(facts.get(name, {}).get("Units", ""))
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        source.warn(f"{path.name} can't be read, and was left out.")


def _described(channel: Channel, row: dict[str, str] | None) -> Channel:
    if row is None:
        return channel
    kind = "dead" if row.get("status") == "bad" else _KINDS.get(row.get("type", "").upper(), "context")
    return replace(channel, kind=kind or channel.kind, unit=channel.unit or row.get("units", ""))


def _sidecar(path: Path, suffix: str) -> Path | None:
    """The nearest and most specific file whose entities are all the recording's own (BIDS' inheritance)."""
    if not (match := _NAME.fullmatch(path.name)):
        return None
    entities = set(match[1].split("_"))
    for folder in path.absolute().parents[:4]:
        fitting = [p for p in folder.glob(f"*{suffix}") if set(p.name.split("_")) - {suffix} <= entities]
        if fitting:
            return max(fitting, key=lambda p: len(p.name))
        if not (folder.name.startswith(("sub-", "ses-")) or folder.parent.name.startswith(("sub-", "ses-"))):
            break
    return None


def _text(path: Path) -> str:
    if not path.is_file() or path.stat().st_size > _LARGEST_BYTES:
        raise ValueError(path)
    return text_of(path.read_bytes()).lstrip("\ufeff")


def _table(source: Source, suffix: str) -> list[dict[str, str]]:
    if not (path := _sidecar(source.path, suffix)):
        return []
    try:
        rows = csv.DictReader(_text(path).splitlines(), delimiter="\t")
        return [{k.strip(): v.strip() for k, v in row.items() if k and v and v != "n/a"} for row in rows]
    except (OSError, ValueError, csv.Error):
        source.warn(f"{path.name} can't be read, and was left out.")
        return []
