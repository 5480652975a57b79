"""Errors whose message is written for the user."""


class MyomarkError(Exception):
    """Something that the user can put right. The message says what happened, in one line."""


class ReadError(MyomarkError):
    """A file can't be read. The message names the file and the cause."""


class ChoiceNeeded(ReadError):
    """A file leaves something open, or an import choice doesn't fit it. Other choices can settle that."""


class RateNeeded(ChoiceNeeded):
    """The file gives no sampling rate, so the caller must."""


class WriteError(MyomarkError):
    """A file can't be written. The message names the file and the cause."""


class DetectionError(MyomarkError, ValueError):
    """A detector can't run as asked: an unknown name, a value out of range, a rate too low."""
