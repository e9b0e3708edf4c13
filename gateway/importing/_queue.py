"""Has the next few candidates read while the last is stored, and gives them in their order."""

import errno
import hashlib
import shutil
from collections import deque
from collections.abc import Callable, Container, Generator, Sequence
from concurrent.futures import BrokenExecutor, Executor
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import NamedTuple

from drivers.errors import InputError
from gateway.disk import mend_of
from gateway.importing._candidate import Candidate
from gateway.importing._keeper import Keeper
from gateway.importing._pool import pool
from gateway.importing._reading import Read, read
from gateway.importing._staging import emptied
from gateway.jobs.messages import JobDiedError

_MOST_AT_ONCE = 8
_AT_ONCE_SHARE = 3  # one in so many, so that most hikes of a short history still have earlier ones


class Turn(NamedTuple):
    candidate: Candidate
    file_sha256: str | None
    read: Read  # empty for a file that is known


def read_each(
    candidates: Sequence[Candidate],
    known: Container[str],
    keeper: Keeper,
    scratch: Path,
    most_processes: int,
) -> Generator[Turn, None, None]:
    """What was read lasts until the next is asked for. `known` has the digests not to read again.

    A file's readings go by the hikes that were stored when it was begun. How many are begun at once
    depends only on their count, so the result is the same on any number of cores.
    """
    at_once = min(-(-len(candidates) // _AT_ONCE_SHARE), _MOST_AT_ONCE)
    processes = min(most_processes, at_once)
    begun: deque[tuple[Callable[[], Turn], Path]] = deque()
    with pool(processes) if processes > 1 else nullcontext() as executor:
        try:
            for index, candidate in enumerate(candidates, 1):
                folder = emptied(scratch / f"read-{index}")
                finish = _begin(candidate, known, keeper, len(begun), folder, executor)
                begun.append((finish, folder))
                while begun and (len(begun) == at_once or index == len(candidates)):
                    finish, folder = begun.popleft()
                    yield finish()
                    shutil.rmtree(folder, ignore_errors=True)
        except BrokenExecutor:
            raise JobDiedError from None


def _begin(
    candidate: Candidate,
    known: Container[str],
    keeper: Keeper,
    ahead: int,
    folder: Path,
    executor: Executor | None,
) -> Callable[[], Turn]:
    """Gives the function that finishes the reading. `ahead` files are to be stored before it."""
    digest = None
    try:
        if (path := candidate.on_disk(folder / "recording")).is_file():
            with path.open("rb") as file:
                digest = hashlib.file_digest(file, "sha256").hexdigest()
    except InputError as error:
        return partial(Turn, candidate, None, Read(error=str(error)))
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise
        return partial(Turn, candidate, None, Read(error=f"{error.strerror}; {mend_of(error)}"))
    if digest and digest in known:
        return partial(Turn, candidate, digest, Read())
    computer = keeper.computer(ahead)
    work = partial(read, path, folder, computer, not candidate.found_in, candidate.listed)
    result = executor.submit(work).result if executor else work

    def finish() -> Turn:
        found = result()
        error = found.error and candidate.labelled(found.error, path)
        warnings = [candidate.labelled(text, path) for text in found.warnings]
        return Turn(candidate, digest, found._replace(error=error, warnings=warnings))

    return finish
