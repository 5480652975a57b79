"""One side of a comparison: a rater, an imported layer or a detector, and how far it has been reviewed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from myomark.analysis.reviewed import excluded, reviewed
from myomark.analysis.stretches import Stretches, merged
from myomark.model.progress import Progress, no_progress
from myomark.review.detecting import detect_work
from myomark.review.document import Layer
from myomark.review.marks import ChannelKey, Mark, Row
from myomark.review.pending import within_trials
from myomark.review.store import Place, find_work
from myomark.review.work import Work, resume_work

Proposals = Mapping[ChannelKey, Row]


@dataclass(frozen=True, eq=False)
class Side:
    name: str
    kind: Literal["rater", "layer", "detector"]
    marks: tuple[Mark, ...]
    """None of them rejected."""
    channels: frozenset[str] | None = None
    """The keys of those that it has looked at, where that is known."""
    reviewed: Mapping[ChannelKey, Stretches] | None = None
    """For every channel, and for ``None``. Known only of a rater."""
    excluded: Stretches = field(default_factory=lambda: merged([]))


def rater_side(work: Work, proposals: Proposals | None = None, progress: Progress = no_progress) -> Side:
    """Without trials, how far they have got depends on their proposals, which are detected if not given."""
    document = work.document
    if proposals is None:
        proposals = {} if document.trials else detect_work(work, progress).proposals
    marks = _kept(work, document.annotations)
    channels = {c.key for c in work.emg} | {mark.channel for mark in marks if mark.channel is not None}
    done = {key: reviewed(work, key, proposals) for key in (None, *channels)}
    return Side(document.rater, "rater", marks, frozenset(channels), done, excluded(work))


def detector_side(work: Work, proposals: Proposals) -> Side:
    """All that it proposes within the trials, whatever the rater made of it."""
    marks = tuple(mark for key, row in proposals.items() for mark in within_trials(work, key, row))
    name = f"{work.document.settings.detector} detector"
    keys = None if None in proposals else frozenset(map(str, proposals))
    return Side(name, "detector", marks, keys)


def stored_work(work: Work, rater: str) -> Work | None:
    """Another rater's work on the same recording, without reading it again. Raises ``ReadError``."""
    found = find_work(Place(work.source.path, rater), follow_moves=False)
    return resume_work(work.source, found, work.document.choices) if found else None


def layer_side(work: Work, layer: Layer, proposals: Proposals, progress: Progress = no_progress) -> Side:
    """A layer named after a rater with stored work is that work, which says what they have reviewed."""
    imported = any(layer.name == own.name for own in work.document.layers)
    theirs = None if imported else stored_work(work, layer.name)
    if theirs is None:
        return Side(layer.name, "layer", _kept(work, layer.annotations))
    alike = (theirs.document.settings, theirs.document.channels) == (
        work.document.settings,
        work.document.channels,
    )
    return rater_side(theirs, proposals if alike else None, progress)


def _kept(work: Work, marks: Iterable[Mark]) -> tuple[Mark, ...]:
    return tuple(mark for mark in marks if mark.source != "rejected" and work.has(mark.channel))
