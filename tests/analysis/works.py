"""Work on generated recordings whose bursts are known."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from myomark.model.recording import Channel, Event, Recording
from myomark.review.channels import fit_setups
from myomark.review.document import Document, Fingerprint, TrialRule
from myomark.review.edits import new_id
from myomark.review.marks import Annotations, Mark
from myomark.review.work import Work

RATE = 1000.0


def signal(bursts, seconds, gain=6.0, seed=0):
    x = np.random.default_rng(seed).normal(size=round(seconds * RATE))
    for onset, offset in bursts:
        x[round(onset * RATE) : round(offset * RATE)] *= gain
    return x


def make_work(bursts, seconds=20.0, events=(), gain=6.0, rater="A"):
    """``bursts`` gives each channel's true spans. With ``events``, each starts a trial."""
    channels = tuple(
        Channel.of(name, signal(spans, seconds, gain, seed), RATE, "uV", "emg")
        for seed, (name, spans) in enumerate(bursts.items())
    )
    source = Recording(Path("made.edf"), "EDF", channels, tuple(Event(time, 0, "Go") for time in events))
    document = Document(rater, Fingerprint("made.edf", "", "", {}), channels=fit_setups(source, ()))
    work = Work.of(source, document)
    return work.with_trials(TrialRule(labels=("Go",))) if len(events) else work


def marks_of(bursts, source="drawn"):
    return [
        Mark(
            key,
            round(onset * RATE),
            round(offset * RATE),
            source,
            id="" if source == "detected" else new_id(),
        )
        for key, spans in bursts.items()
        for onset, offset in spans
    ]


def annotated(work, bursts):
    return work.with_document(replace(work.document, annotations=Annotations.of(marks_of(bursts))))


def with_trial_state(work, numbers, **state):
    trials = tuple(replace(t, **state) if t.number in numbers else t for t in work.document.trials)
    return work.with_document(replace(work.document, trials=trials))
