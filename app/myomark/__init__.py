"""Find, check and correct muscle activity in EMG recordings."""

from myomark.detectors.arrays import detect
from myomark.detectors.stream import Stream
from myomark.formats.reading import read
from myomark.model.detection import Burst, Detection
from myomark.model.errors import DetectionError, RateNeeded, ReadError
from myomark.model.recording import Channel, Event, Recording
from myomark.version import __version__

__all__ = [
    "Burst",
    "Channel",
    "Detection",
    "DetectionError",
    "Event",
    "RateNeeded",
    "ReadError",
    "Recording",
    "Stream",
    "__version__",
    "detect",
    "read",
]
