"""Reads each candidate into a log of its own, on another core while the last one is computed."""

import errno
import hashlib
import os
import sqlite3
from collections.abc import Callable, Container, Generator, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from drivers.errors import InputError
from drivers.files.contents import Drawn
from drivers.files.recording import open_recording
from drivers.files.unread import NoPointsError
from gateway.disk import mend_of
from gateway.importing._candidate import Candidate
from gateway.importing._staging import Staged, emptied, store_samples
from gateway.jobs.blocking import Child
from gateway.jobs.messages import Arguments, Progress, held_warnings

_FEWEST_FOR_A_CHILD = 4  # its start takes as long as reading a file or two


class Claims(NamedTuple):
    """What a file says besides its samples, as `Recording` gives it."""

    sports: Sequence[tuple[float, str]] = ()
    pauses_s: Sequence[float] = ()
    drawn: Drawn | None = None
    utc_offset_s: int | None = None


class Read(NamedTuple):
    file_sha256: str | None
    staged: Staged | None = None  # None for a file that is known, or refused
    claims: Claims = Claims()
    warnings: tuple[str, ...] = ()
    error: str | None = None
    has_no_points: bool = False  # which is then that error


def job(arguments: Arguments, _: Progress | None = None) -> dict[str, Any]:
    """Gives the fields of `Staged` and of `Claims`, or why the file has no points."""
    try:
        with open_recording(Path(arguments["path"])) as recording:
            staged = store_samples(recording, Path(arguments["folder"]))
            claims = [getattr(recording, name) for name in Claims._fields]
            return {"staged": staged, "claims": claims}
    except NoPointsError as error:
        return {"no_points": str(error)}
    except sqlite3.OperationalError as error:
        raise OSError(f"the data folder cannot be written ({error}); free some space") from None


def read_each(
    candidates: Sequence[Candidate], known: Container[str], scratch: Path, *, has_spare_core: bool
) -> Generator[tuple[Candidate, Read, Path], None, None]:
    """Each with the folder that holds it until the next is asked for.

    `known` has the digests of files that need not be read again.
    """
    uses_child = has_spare_core and len(candidates) >= _FEWEST_FOR_A_CHILD
    with ExitStack() as stack:
        child = stack.enter_context(Child()) if uses_child and (os.cpu_count() or 1) > 1 else None

        def begin(index: int) -> Callable[[], Read]:
            return _begin(candidates[index], known, scratch / f"read-{index % 2}", child)

        finish = begin(0)
        for index, candidate in enumerate(candidates):
            read = finish()
            if index + 1 < len(candidates):
                finish = begin(index + 1)
            yield candidate, read, scratch / f"read-{index % 2}"


def _begin(
    candidate: Candidate, known: Container[str], folder: Path, child: Child | None
) -> Callable[[], Read]:
    """Gives the function that finishes the reading."""
    emptied(folder)
    digest = None
    try:
        if (path := candidate.on_disk(folder / "recording")).is_file():
            with path.open("rb") as file:
                digest = hashlib.file_digest(file, "sha256").hexdigest()
    except InputError as error:
        return partial(Read, None, error=str(error))
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise
        return partial(Read, None, error=f"{error.strerror}; {mend_of(error)}")
    if digest and digest in known:
        return partial(Read, digest)
    arguments = {"path": str(path), "folder": str(folder)}
    if child:
        child.ask(f"{__name__}:job", arguments)

    def finish() -> Read:
        try:
            with held_warnings() as warnings:
                found = child.answer() if child else job(arguments)
        except InputError as error:
            return Read(digest, error=candidate.labelled(error, path))
        if "no_points" in found:
            why = candidate.labelled(found["no_points"], path)
            return Read(digest, error=why, has_no_points=True)
        labelled = tuple(candidate.labelled(text, path) for text in warnings)
        return Read(digest, Staged(*found["staged"]), Claims(*found["claims"]), labelled)

    return finish
