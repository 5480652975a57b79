"""C3D, through ezc3d: analog channels, joint angles and events."""

from __future__ import annotations

import math
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

import numpy as np

from myomark.formats.source import Format, Source, Unreadable, text_of
from myomark.model.recording import Channel, Event, Recording

_BLOCK = 512
_MIPS = bytes([86])


def _recognises(source: Source) -> bool:
    head = source.head
    return len(head) > 3 and head[1] == 0x50 and 0 < head[0] < 32 and b"\0" in head[:_BLOCK]


def _check_claims(source: Source) -> None:
    """ezc3d believes the sizes of the parameters, and would spend minutes on one that the file can't hold."""
    head, at = source.head, (source.head[0] - 1) * _BLOCK + 4
    order: Literal["big", "little"] = "big" if head[at - 1 : at] == _MIPS else "little"
    while at + 2 < len(head) and head[at]:
        link = at + 2 + min(head[at], 256 - head[at])  # A locked name has a negative length.
        is_parameter = head[at + 1] < 128 and link + 4 < len(head)  # Groups have negative numbers.
        if is_parameter and math.prod(head[link + 4 : link + 4 + head[link + 3]][:7]) > 100 * source.size:
            raise Unreadable("its header is damaged: a parameter claims more than the file holds")
        if not (step := int.from_bytes(head[link : link + 2], order)):
            break
        at = link + step


def _parsed(source: Source) -> Any:
    import ezc3d

    _check_claims(source)
    with tempfile.TemporaryDirectory() as folder:
        path = str(source.path)
        if not path.isascii():  # On Windows the library can open no other path.
            path = shutil.copyfile(path, str(Path(folder, "c3d")))
        try:
            return ezc3d.c3d(path)
        except OSError as error:
            if "ignoreBadFormatting" not in str(error):
                raise
        source.warn("Its header breaks the C3D standard. Check the names, units and scale of its channels.")
        return ezc3d.c3d(path, ignore_bad_formatting=True)


def _read(source: Source) -> Recording:
    c3d = _parsed(source)
    parameters, header = c3d["parameters"], c3d["header"]
    analogs = _analogs(c3d)
    names, unit_names = _texts(parameters, "ANALOG", "LABELS"), _texts(parameters, "ANALOG", "UNITS")
    rate = float(f"{header['analogs']['frame_rate']:.7g}")
    channels = [Channel.of(_nth(names, i), x, rate, _nth(unit_names, i)) for i, x in enumerate(analogs)]
    frame_rate = float(header["points"]["frame_rate"])
    if not frame_rate > 0:
        raise Unreadable("its header gives no frame rate")
    channels += _angles(c3d, frame_rate)
    if not any(channel.n_samples for channel in channels):
        raise Unreadable("it holds no analog channels" if not len(analogs) else "it holds no samples")
    _warn_if_cut_off(source, max(channel.duration for channel in channels) * frame_rate)
    origin = _first_frame(c3d) / frame_rate
    events = [Event(round(time - origin, 6), 0.0, label) for time, label in _events(c3d)]
    patient = {"patient": ", ".join(_texts(parameters, "SUBJECTS", "NAMES"))}
    return source.recording("C3D", channels, events, patient)


def _analogs(c3d: Any) -> Any:
    """ezc3d 1.7 takes all counts for signed, drops the sign of an offset, and reads a long file's padding."""
    parameters, analogs = c3d["parameters"], c3d["data"]["analogs"][0]
    offsets, scales = (np.ravel(_value(parameters, "ANALOG", name)) for name in ("OFFSET", "SCALE"))
    general = np.prod(_value(parameters, "ANALOG", "GEN_SCALE"))
    is_unsigned = _texts(parameters, "ANALOG", "FORMAT") == ["UNSIGNED"]
    are_counts = (np.ravel(_value(parameters, "POINT", "SCALE"))[:1] > 0).any()
    for x, offset, scale in zip(analogs, offsets.astype(int).tolist(), scales * general, strict=False):
        if is_unsigned or offset == -0x8000:
            if are_counts and scale:
                x[np.rint(x / scale) + abs(offset) < 0] += 0x10000 * scale
            x += (abs(offset) - offset % 0x10000) * scale
        elif offset < 0:
            x -= 2 * offset * scale
    frames, last = c3d["data"]["points"].shape[2], _frame(parameters, "ACTUAL_END_FIELD")
    if last and 0 < (padding := frames - (last - _first_frame(c3d))) < min(_BLOCK // 2, frames):
        return analogs[:, : analogs.shape[1] // frames * (frames - padding)]
    return analogs


def _value(parameters: Any, group: str, name: str) -> Any:
    try:
        return parameters[group][name]["value"]
    except KeyError:
        return []


def _texts(parameters: Any, group: str, name: str) -> list[str]:
    """A list holds at most 255 entries, and goes on in NAME2."""
    lists = (_value(parameters, group, name + more) for more in ("", "2", "3", "4"))
    return [text_of(str(text).encode(errors="surrogateescape")) for texts in lists for text in texts]


def _nth(texts: list[str], index: int) -> str:
    return texts[index] if index < len(texts) else ""


def _first_frame(c3d: Any) -> int:
    """Counted from 0."""
    late = _frame(c3d["parameters"], "ACTUAL_START_FIELD")
    return late - 1 if late else int(c3d["header"]["points"]["first_frame"])


def _frame(parameters: Any, name: str) -> int | None:
    """The number of a frame that is too large for the header's 16 bits, which Vicon keeps in two words."""
    words = np.ravel(_value(parameters, "TRIAL", name)).astype(int) & 0xFFFF
    return int(words[0] + (words[1] << 16)) if len(words) == 2 and words[1] else None


def _warn_if_cut_off(source: Source, frames: float) -> None:
    first, last = np.frombuffer(source.head[6:10], "<u2").tolist()
    if round(frames) < last - first + 1 < 0xFFFF:
        source.warn(f"The file is cut off: {round(frames):,} of its {last - first + 1:,} frames are there.")


def _angles(c3d: Any, frame_rate: float) -> Iterator[Channel]:
    parameters, points = c3d["parameters"], c3d["data"]["points"]
    angles = set(_texts(parameters, "POINT", "ANGLES"))
    unit = _nth(_texts(parameters, "POINT", "ANGLE_UNITS"), 0) or "deg"
    for index, name in enumerate(_texts(parameters, "POINT", "LABELS")[: points.shape[1]]):
        if name in angles and np.isfinite(points[:3, index]).any():
            for axis, values in zip("XYZ", points[:3, index], strict=True):
                yield Channel.of(f"{name} {axis}", values, frame_rate, unit, "context")


def _events(c3d: Any) -> Iterator[tuple[float, str]]:
    """Times count from the start of the capture, in a row of minutes and a row of seconds."""
    parameters = c3d["parameters"]
    times = np.asarray(_value(parameters, "EVENT", "TIMES"), np.float64)
    seconds = (60 * times[0] + times[1] if len(times) == 2 else times).ravel().tolist()
    used = np.ravel(_value(parameters, "EVENT", "USED"))
    contexts, labels = _texts(parameters, "EVENT", "CONTEXTS"), _texts(parameters, "EVENT", "LABELS")
    for index, time in enumerate(seconds[: int(used[0]) if len(used) else None]):
        yield time, f"{_nth(contexts, index)} {_nth(labels, index)}".strip().removeprefix("General ")
    if not seconds:
        older = c3d["header"]["events"]
        for time, label in zip(older["events_time"], older["events_label"], strict=False):
            if time or label.strip(" \0"):
                yield time, text_of(label.encode(errors="surrogateescape"))


FORMAT = Format("C3D", (".c3d",), _recognises, _read, order=2, isolated=True)
