"""The annotation files of other programs: BIDS events, MNE, Audacity and myonset."""

from __future__ import annotations

import csv
import re
from pathlib import Path

from myomark.analysis.coordination import muscles
from myomark.export.cells import cell_text, guarded, one_line, plain_seconds
from myomark.export.methods import write_json, write_methods
from myomark.export.names import UNLABELLED, description, for_mne, mne_names, on_channel
from myomark.export.output import Output
from myomark.export.results import Result
from myomark.export.table import COLUMNS, table_rows

_BIDS_NAMES = {"onset_s": "onset", "duration_s": "duration", "label": "trial_type", "channel": "channel"}
_BIDS_COLUMNS = _BIDS_NAMES | {name: name for name in COLUMNS if name not in (*_BIDS_NAMES, "recording")}
_UNITS = {"s": "s", "hz": "Hz", "db": "dB"}


def bids_sidecar(target: Path) -> Path:
    return target.with_suffix(".json")


def write_bids(result: Result, output: Output) -> None:
    with output.text() as file:
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        writer.writerow(_BIDS_COLUMNS.values())
        for mark, row in zip(result.marks, table_rows(result, output.progress), strict=True):
            cells = dict(zip(COLUMNS, row, strict=True))
            cells |= {"label": mark.label or UNLABELLED, "channel": mark.channel and cells["channel"]}
            writer.writerow(one_line(cell_text(cells[name], missing="n/a")) for name in _BIDS_COLUMNS)
    columns = {name: {"Description": COLUMNS[ours]} for ours, name in _BIDS_COLUMNS.items()}
    columns["channel"] = {"Description": "The channel's name, or n/a for all channels."}
    for ours, name in _BIDS_COLUMNS.items():
        if unit := _UNITS.get(ours.rpartition("_")[2]):
            columns[name]["Units"] = unit
    write_json(bids_sidecar(output.target), columns, output)


def write_mne(result: Result, output: Output) -> None:
    work = result.work
    names = mne_names(channel.name for channel in work.recording.channels)
    with output.text() as file:
        file.write("# MNE-Annotations\n# onset, duration, description, ch_names\n")
        for mark in result.marks:
            (onset, offset), text = work.span(mark), description(work, mark)
            name = "" if mark.channel is None else work.name(mark.channel)
            if for_mne(text) != text or names.get(name, "") != name:
                output.note(
                    "MNE reads no commas, # or non-ASCII letters in this file, so those were replaced."
                )
            channel = names.get(name, "").replace(":", "{COLON}")
            file.write(f"{plain_seconds(onset)},{plain_seconds(offset - onset)},{for_mne(text)},{channel}\n")
    write_methods(result, output)


def write_audacity(result: Result, output: Output) -> None:
    work = result.work
    with output.text() as file:
        for mark in result.marks:
            onset, offset = map(plain_seconds, work.span(mark))
            text = on_channel(description(work, mark), mark.channel and one_line(work.name(mark.channel)))
            file.write(f"{onset}\t{offset}\t{text}\n")
    write_methods(result, output)


def write_myonset(result: Result, output: Output) -> None:
    """With the recording's events, which myonset cuts trials by. Its reader knows no quotes."""
    work = result.work
    numbers = {key: number for number, key in enumerate(muscles(work, result.marks))}
    rows = []
    for mark in result.marks:
        (onset, offset), number = work.span(mark), -1 if mark.channel is None else numbers[mark.channel]
        rows += [(onset, mark.start, "onset", number), (offset, mark.stop, "offset", number)]
    clock = work.clock(next(iter(numbers), None))
    for event in work.recording.events:
        code = guarded(re.sub('[,"]', " ", one_line(event.label)).strip())
        rows.append((event.time, clock.sample(event.time), re.sub("^(on|off)set$", r"\g<0> event", code), -1))
    with output.text() as file:
        file.write("sample,time,code,chan\n")
        for time, sample, code, number in sorted(rows, key=lambda row: (row[0], row[2] != "offset")):
            file.write(f"{sample},{plain_seconds(time)},{code},{number}\n")
    trials = {work.trial(mark) for mark in result.marks}
    if any(m.label or m.is_detection for m in result.marks) or any(
        t and t.excluded is not None for t in trials
    ):
        output.note("myonset's file has no place for labels, or for what is unreviewed or excluded.")
    write_methods(result, output)
