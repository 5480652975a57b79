"""Groups of flags that several commands share."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any, TypeVar

import typer

Result = TypeVar("Result")


def flag(kind: Any, name: str, metavar: str | None, help: str) -> Any:
    """The annotation of an optional flag."""
    return Annotated[kind | None, typer.Option(name, metavar=metavar, help=help, show_default=False)]


def with_group(
    command: Callable[..., Result], name: str, flags: Mapping[str, Any], make: Callable[..., object]
) -> Callable[..., Result]:
    """Gives a command ``flags`` in place of its parameter ``name``, which gets ``make(**their values)``."""

    @functools.wraps(command)
    def with_flags(*arguments: Any, **options: Any) -> Result:
        value = make(**{each: options.pop(each, None) for each in flags})
        return command(*arguments, **options, **{name: value})

    signature, keyword = inspect.signature(command, eval_str=True), inspect.Parameter.KEYWORD_ONLY
    parameters = [parameter for parameter in signature.parameters.values() if parameter.name != name]
    parameters += [inspect.Parameter(n, keyword, default=None, annotation=a) for n, a in flags.items()]
    with_flags.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_flags
