"""How long work reports its progress and is stopped."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Called with the share done, 0 to 1. It raises ``Cancelled`` to stop the work."""


class Cancelled(BaseException):
    """The user stopped the work. Not an ``Exception``, so that no reader takes it for a bad file."""


def no_progress(share: float) -> None:
    """The default for callers that don't watch."""


def part_of(progress: Progress, index: int, count: int) -> Progress:
    """Progress for step ``index`` of ``count`` equal steps."""
    return lambda share: progress((index + share) / count)
