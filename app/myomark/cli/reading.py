"""The import flags, which every command that reads recordings shares."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from enum import StrEnum
from typing import Annotated, Any, TypeVar

import typer

from myomark.model.recording import ImportChoices

Result = TypeVar("Result")


class _Orientation(StrEnum):
    columns = "columns"
    rows = "rows"


class _Matrix(StrEnum):
    channels = "channels"
    trials = "trials"


class _Decimal(StrEnum):
    point = "."
    comma = ","


def _option(flag: str, help: str, metavar: str | None = None) -> Any:
    return typer.Option(flag, help=help, metavar=metavar, show_default=False)


Rate = Annotated[float | None, _option("--rate", "The sampling rate of files that give none.", "HZ")]
TimeColumn = Annotated[
    str | None,
    _option("--time-column", "A table's time column: its name, its number from 1, or none.", "NAME"),
]
Sheet = Annotated[
    str | None, _option("--sheet", "The sheet, or the MATLAB or NumPy variable, to read.", "NAME")
]
Columns = Annotated[
    list[str] | None, _option("--columns", "Read only these channels, separated by commas.", "NAMES")
]
Orientation = Annotated[
    _Orientation | None, _option("--orientation", "Whether each signal of a matrix is a column or a row.")
]
Matrix = Annotated[_Matrix | None, _option("--matrix", "Whether a matrix holds channels, or trials of one.")]
Encoding = Annotated[str | None, _option("--encoding", "A text file's encoding, such as cp1250.", "NAME")]
Decimal = Annotated[_Decimal | None, _option("--decimal", "A text file's decimal mark.")]

_FLAGS = {
    "rate": Rate,
    "time_column": TimeColumn,
    "sheet": Sheet,
    "columns": Columns,
    "orientation": Orientation,
    "matrix": Matrix,
    "encoding": Encoding,
    "decimal": Decimal,
}


def with_import_choices(command: Callable[..., Result]) -> Callable[..., Result]:
    """Gives a command the import flags in place of its parameter ``choices: ImportChoices``.

    ::

        @with_import_choices
        def command(file: Path, *, choices: ImportChoices) -> None: ...
    """

    @functools.wraps(command)
    def with_flags(*arguments: Any, **options: Any) -> Result:
        given = {name: _plain(options.pop(name, None)) for name in _FLAGS}
        return command(*arguments, **options, choices=ImportChoices(**given))

    signature = inspect.signature(command, eval_str=True)
    parameters = [parameter for name, parameter in signature.parameters.items() if name != "choices"]
    for name, flag in _FLAGS.items():
        parameters.append(
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=flag)
        )
    with_flags.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_flags


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(name.strip() for names in value for name in names.split(",")) or None
    return value.value if isinstance(value, StrEnum) else value
