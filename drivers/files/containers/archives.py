"""Zips of many recordings, as folders. Their lists of members are kept on disk, not in memory."""

import io
import marshal
import shutil
import sqlite3
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

from drivers.errors import InputError
from drivers.files.containers.members import (
    _DAMAGE,
    Member,
    _check_size,
    _unreadable,
    is_hidden,
    is_media,
)
from drivers.files.containers.zip_list import ZipOfMany

# Garmin's export has a few files for each day that a watch was worn.
MAX_MEMBERS = 200_000
_MOST_OPEN = 16
_DEEPEST = 32  # folders within folders; the rest of a deeper path is taken for its name
# What `zipfile` needs to open a member.
_FIELDS = ("header_offset", "flag_bits", "compress_type", "compress_size", "file_size", "CRC")


class Archives:
    """A member's path is its parts with / between, and "" is the top. No part is . or .."""

    def __init__(self, index: Path) -> None:
        self._db = sqlite3.connect(index)
        self._db.executescript(
            "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; CREATE TABLE entries "
            "(zip, folder, name, info, PRIMARY KEY (zip, folder, name)) WITHOUT ROWID"
        )
        self._paths: list[Path] = []
        self._open: dict[int, zipfile.ZipFile] = {}
        self._files = ExitStack()

    def close(self) -> None:
        self._files.close()
        self._db.close()

    def add(self, path: Path, label: str) -> int:
        """Gives the zip's number."""
        number, count, unpacked = len(self._paths), 0, 0
        self._paths.append(path)

        def see(entry: zipfile.ZipInfo) -> None:
            nonlocal count, unpacked
            if (count := count + 1) > MAX_MEMBERS:
                raise OverflowError
            parts = [p for p in entry.filename.replace("\\", "/").split("/") if p.strip(".")]
            if entry.is_dir() or not parts or any(map(is_hidden, parts)):
                return
            if len(parts) > _DEEPEST:
                parts[_DEEPEST:] = ["\\".join(parts[_DEEPEST:])]
            if not is_media(parts[-1]):  # which is never unpacked
                unpacked += entry.file_size  # `zipfile` gives no more of a member than it states
            info = marshal.dumps([entry.orig_filename, *(getattr(entry, key) for key in _FIELDS)])
            for depth, name in enumerate(parts, 1):
                row = (number, "/".join(parts[: depth - 1]), name, depth == len(parts) and info)
                self._db.execute("REPLACE INTO entries VALUES (?, ?, ?, ?)", row)

        try:
            with self._db:
                self._opened(number, see)
        except OverflowError:
            too_many = f"it holds over {MAX_MEMBERS:,} files, the limit; unpack it"
            raise InputError(f"{label}: {too_many}") from None
        except _DAMAGE as error:
            raise _unreadable(label, error) from None
        _check_size(label, unpacked, path.stat().st_size)
        return number

    def names(self, number: int, folder: str) -> Iterator[tuple[str, bool]]:
        """In order, each with whether it is a folder."""
        query = "SELECT name, info = 0 FROM entries WHERE zip = ? AND folder = ? ORDER BY name"
        return self._db.execute(query, (number, folder))

    def is_folder(self, number: int, path: str) -> bool | None:
        """None if there is nothing of that path."""
        return None if (info := self._info(number, path)) is None else not info

    def member(self, number: int, path: str, label: str) -> Member:
        name, *values = marshal.loads(self._info(number, path))
        entry = zipfile.ZipInfo(name)
        for key, value in zip(_FIELDS, values, strict=True):
            setattr(entry, key, value)
        return Member(label, entry.file_size, partial(self._unzip, number, entry))

    def _info(self, number: int, path: str) -> Any:
        query = "SELECT info FROM entries WHERE zip = ? AND folder = ? AND name = ?"
        row = self._db.execute(query, (number, *path.rpartition("/")[::2])).fetchone()
        return row and row[0]

    def _unzip(self, number: int, entry: zipfile.ZipInfo) -> io.BufferedIOBase:
        stream = (self._open.get(number) or self._opened(number, lambda _: None)).open(entry)
        assert isinstance(stream, io.BufferedIOBase)
        return stream

    def _opened(self, number: int, see: Callable[[zipfile.ZipInfo], None]) -> zipfile.ZipFile:
        if len(self._open) == _MOST_OPEN:
            self._files.close()
            self._open.clear()
        self._open[number] = self._files.enter_context(ZipOfMany(self._paths[number], see))
        return self._open[number]


def unpack(member: Member, target: Path) -> None:
    """A gzip inside the zip is unpacked too."""
    if shutil.disk_usage(target.parent).free < 2 * member.size:
        raise member.error(f"there is no room to unpack it; free {2 * member.size / 1e6:.0f} MB")
    with member.open() as source, target.open("wb") as out:
        shutil.copyfileobj(source, out)
