"""Writes simulated signals as EDF+, with a header that says they are simulated."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from myomark.model.recording import Channel, Event


def write_edf(path: Path, channels: Sequence[Channel], events: Sequence[Event]) -> None:
    """Rates and durations are whole numbers, and names and units short and ASCII."""
    import edfio

    signals = [
        edfio.EdfSignal(
            c.samples(), c.rate, label=c.name, physical_dimension=c.unit, transducer_type="Simulated"
        )
        for c in channels
    ]
    edfio.Edf(
        signals,
        patient=edfio.Patient(name="Simulated"),
        recording=edfio.Recording(equipment_code="Myomark", additional=("simulated",)),
        annotations=[edfio.EdfAnnotation(e.time, e.duration or None, e.label) for e in events],
    ).write(path)
