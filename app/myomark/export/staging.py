"""Writing an export's files so that all of them appear or none does, and nothing precious is replaced."""

from __future__ import annotations

import errno
import os
import re
import secrets
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import TracebackType

from myomark.files.atomic import cause_of
from myomark.model.errors import WriteError
from myomark.review.store import SUFFIX, raters_of

BIDS_KINDS = "emg|eeg|ieeg|physio"
"""What ends the name of a BIDS recording."""


@contextmanager
def write_errors(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise WriteError(f"{target}: can't be written, because {cause_of(error)}.") from error


def check_targets(targets: Iterable[Path], recordings: Iterable[Path]) -> list[Path]:
    """The targets that are there already. Raises ``WriteError`` for one that may not be replaced."""
    existing = [target for target in targets if os.path.exists(target)]  # noqa: PTH110
    sources = {_identity(path) for path in recordings} if existing else set()
    for target in existing:
        with write_errors(target):
            if cause := _obstacle(target, _identity(target) in sources):
                raise WriteError(f"{target}: can't be written, because {cause}.")
    return existing


def _identity(path: Path) -> object:
    """The same for every name of one file. Some network drives number no files."""
    with suppress(OSError):
        if (status := path.stat()).st_ino:
            return status.st_dev, status.st_ino
    return os.path.normcase(os.path.realpath(path))


def _obstacle(target: Path, is_source: bool) -> str | None:
    mode = target.stat().st_mode
    if not stat.S_ISREG(mode):
        return "it is a folder" if stat.S_ISDIR(mode) else "it is not an ordinary file"
    if is_source or raters_of(target):
        return "it is a recording, and those are never replaced"
    if _is_bids_source(target):
        return "it holds a recording's own events. Save to another folder"
    if SUFFIX in target.resolve().name:
        return "it holds a rater's work"
    if not (mode & 0o222 and os.access(target, os.W_OK)):
        return "it is read-only"
    # Only Windows stops us from replacing an open file. Elsewhere, spreadsheets leave a lock file.
    for lock in (f".~lock.{target.name}#", f"~${target.name}"):
        if os.path.exists(target.with_name(lock)):  # noqa: PTH110
            return f"it is open in another program (if it isn't, delete {lock})"
    return None


def _is_bids_source(target: Path) -> bool:
    """Whether it is the events of a BIDS recording beside it, and not an earlier export."""
    if (stem := target.name.removesuffix("_events.tsv")) == target.name:
        return False
    recording = re.compile(rf"{re.escape(stem)}_({BIDS_KINDS})\..+")
    if not any(recording.fullmatch(path.name) for path in target.parent.iterdir()):
        return False
    with target.open("rb") as file:
        return b"\tproposed_onset_s\t" not in file.readline(4096)


class Staging:
    """A context in which files are written under scratch names. They take their own when it ends well."""

    def __init__(self) -> None:
        self._scratches: dict[Path, Path | None] = {}
        self._made: list[Path] = []

    def __enter__(self) -> Staging:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        try:
            if kind is None:
                self._commit()
        finally:
            self.drop()
            for folder in reversed(self._made):
                with suppress(OSError):
                    folder.rmdir()  # Goes only if nothing came to be in it.

    @property
    def targets(self) -> list[Path]:
        return [target for target, scratch in self._scratches.items() if scratch]

    @contextmanager
    def file(self, target: Path) -> Iterator[Path]:
        """Yields the path to write ``target``'s content to. Missing folders are made."""
        with write_errors(target):
            self._make(target.parent)
            self._scratches[target] = scratch = _scratch_for(target)
            scratch.touch()
            yield scratch
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())

    def remove(self, target: Path) -> None:
        """For a file of an earlier export, which goes unless this one writes it anew."""
        self._scratches.setdefault(target, None)

    def drop(self) -> None:
        """Forgets what has been written so far."""
        for scratch in filter(None, self._scratches.values()):
            with suppress(OSError):
                scratch.unlink()
        self._scratches.clear()

    def _make(self, folder: Path) -> None:
        if folder.is_file():
            raise OSError(errno.ENOTDIR, f"{folder.name} is a file and not a folder")
        if not folder.is_dir() and folder != folder.parent:
            self._make(folder.parent)
            folder.mkdir()
            self._made.append(folder)

    def _commit(self) -> None:
        moves: list[tuple[Path, Path]] = []
        earlier = []
        try:
            for target, scratch in self._scratches.items():
                real = target.resolve()
                with write_errors(target):
                    if (
                        real.is_file() and len(self._scratches) > 1
                    ):  # Kept until all are in place, to be put back.
                        earlier.append(real.rename(_scratch_for(real)))
                        moves.append((real, earlier[-1]))
                    if scratch:
                        moves.append((scratch, scratch.replace(real)))
        except BaseException:
            for before, after in reversed(moves):
                with suppress(OSError):
                    after.replace(before)
            raise
        for path in earlier:
            with suppress(OSError):
                path.unlink()


def _scratch_for(target: Path) -> Path:
    return target.resolve().with_name(f".myomark-{secrets.token_hex(6)}.part{target.suffix}")
