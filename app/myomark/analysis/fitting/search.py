"""A search over declared parameters, one at a time, from coarse steps to fine. It needs no gradient."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence

from myomark.detectors.detector import Detector
from myomark.detectors.parameters import Parameter, Value
from myomark.model.progress import Progress

Error = Callable[[Mapping[str, Value]], float]

_SWEEPS = ((0.03, 0.1, 0.25, 0.5), (0.015, 0.05, 0.15), (0.007, 0.025, 0.07), (0.007, 0.025))
"""The steps tried each way in each sweep, as shares of the slider's length."""
_LEAST_GAIN = 0.03
"""A change must cut the error by this share. Smaller gains are mostly luck, and don't carry over."""


def searched(detector: Detector) -> list[Parameter]:
    """The main parameters first; then late stages before early ones, since the cache makes them cheap.

    Filters stay as they are, since the trace on view and the measures follow them.
    """
    late_first = [parameter for stage in reversed(detector.stages) for parameter in stage.parameters]
    return [p for group in ("basic", "advanced") for p in late_first if p.group == group]


def neighbours(parameter: Parameter, value: Value, shares: Sequence[float]) -> list[Value]:
    """Other values that its slider can take, nearest first."""
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, str | tuple):
        return [choice for choice in parameter.choices if choice != value]
    low, high, numbers = parameter.low, parameter.high, []
    for share in (sign * share for share in shares for sign in (-1, 1)):
        if parameter.log and low > 0:
            number = float(f"{value * (high / low) ** share:.3g}")
        else:
            steps = math.copysign(max(round(abs(share) * (high - low) / parameter.step), 1), share)
            number = round(value + steps * parameter.step, 9)
        number = min(max(number, low), high)
        numbers.append(parameter.check(round(number) if isinstance(parameter.default, int) else number))
    return [number for number in dict.fromkeys(numbers) if number != value]


def search(
    parameters: Sequence[Parameter],
    start: Mapping[str, Value],
    error: Error,
    progress: Progress,
    time_is_up: Callable[[], bool],
) -> dict[str, Value]:
    """The values that differ from ``start`` at the lowest error found. Each of them earns its place."""
    known: dict[tuple[Value, ...], float] = {}

    def error_of(values: Mapping[str, Value]) -> float:
        key = tuple(values[name] for name in start)
        if key not in known:
            known[key] = error(values)
        return known[key]

    best, steps = dict(start), [(shares, parameter) for shares in _SWEEPS for parameter in parameters]
    for index, (shares, parameter) in enumerate(steps):
        tried = [best]
        for value in neighbours(parameter, best[parameter.name], shares):
            progress(index / len(steps))
            if error_of(best) > 0 and not time_is_up():
                tried.append(best | {parameter.name: value})
                error_of(tried[-1])
        if _gains(error_of(best), error_of(winner := min(tried, key=error_of))):
            best = winner
    for name in [name for name in best if best[name] != start[name]]:
        progress(1)
        if not _gains(error_of(undone := best | {name: start[name]}), error_of(best)):
            best = undone
    return {name: value for name, value in best.items() if value != start[name]}


def _gains(before: float, after: float) -> bool:
    return after < before * (1 - _LEAST_GAIN)
