"""The files behind a path, be it one file, a gzip, a zip, a workbook or a folder of them."""

import gzip
import io
import itertools
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import cached_property, partial
from pathlib import Path, PurePath, PurePosixPath
from typing import Any

from drivers.errors import InputError
from drivers.files import limits
from drivers.files.containers.zip_list import ZipOfMany
from drivers.files.text import text_stream

HEAD_BYTES = 2**16  # a format must show itself within this much
_GZIP, _OLD_EXCEL = b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
ZIP_SIGNATURES = (b"PK\3\4", b"PK\5\6")  # the second begins an empty one
_TAR_MARK_AT = 257
_PROBE_BYTES = 2**21
_MEDIA = (".jpg", ".jpeg", ".png", ".heic", ".mp4", ".mov", ".m4a", ".caf", ".wav")
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.error)


class Member:
    """One file of a recording. It can be opened any number of times, always from its start."""

    def __init__(self, name: str, size: int, opener: Callable[[], io.BufferedIOBase]) -> None:
        self.name = "".join(letter if letter.isprintable() else "?" for letter in name)
        self.size = size
        self.position = 0  # how much of `size` the last reader has had
        self._opener = opener

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {message}")

    def open(self) -> io.BufferedReader:
        return io.BufferedReader(_Unpacked(self, self._opener))

    def open_text(self) -> io.TextIOWrapper:
        return text_stream(self.open(), self.head)

    @property
    def stem(self) -> str:
        """Its own name in lower case, without folders or extensions."""
        return PurePosixPath(self.name.replace("\\", "/")).name.partition(".")[0].lower()

    @cached_property
    def head(self) -> bytes:
        with self.open() as stream:
            return stream.read(HEAD_BYTES)

    @property
    def is_archive(self) -> bool:
        return self.head[:4] in ZIP_SIGNATURES or self.head[_TAR_MARK_AT:].startswith(b"ustar")

    @cached_property
    def head_text(self) -> str:
        return text_stream(io.BytesIO(self.head), self.head).read()


class _Unpacked(io.RawIOBase):
    """A member's bytes, out of their gzip if they are in one, with damage put in plain words."""

    def __init__(self, member: Member, opener: Callable[[], io.BufferedIOBase]) -> None:
        self._member = member
        self._opened = ExitStack()
        self._given = 0
        try:
            with opener() as probe:
                is_gzip = probe.read(len(_GZIP)) == _GZIP
            self._packed = self._stream = self._opened.enter_context(opener())
        except _DAMAGE as error:
            raise _unreadable(member.name, error) from None
        if is_gzip:
            self._stream = self._opened.enter_context(gzip.GzipFile(fileobj=self._packed))

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            count = self._stream.readinto(buffer)
        except _DAMAGE as error:
            raise _unreadable(self._member.name, error) from None
        self._given += count
        self._member.position = self._packed.tell()
        _check_size(self._member.name, self._given, self._member.position)
        return count

    def close(self) -> None:
        self._opened.close()
        super().close()


def _unreadable(name: str, error: Exception) -> InputError:
    if isinstance(error, OSError) and error.filename:
        return InputError(f"{name}: {error.strerror}; check the path and its permissions")
    if "encrypted" in str(error):
        return InputError(f"{name}: the archive needs a password; unpack it and give the folder")
    return InputError(f"{name}: the archive is damaged or cut short; copy or export it again")


def _check_size(name: str, unpacked: int, packed: int) -> None:
    if unpacked > limits.MAX_FILE_BYTES:
        raise InputError(
            f"{name}: it is over the limit of {limits.MAX_FILE_BYTES // 2**30} GiB; split it"
        )
    if unpacked > max(limits.EXPANSION_ALLOWANCE_BYTES, limits.MAX_EXPANSION * packed):
        raise InputError(
            f"{name}: it unpacks to over {limits.MAX_EXPANSION} times its size, which is the "
            "limit; if you trust it, unpack it yourself"
        )


def _check_count(path: Path, count: int) -> None:
    if count > limits.MAX_FILES:
        raise InputError(
            f"{path}: it holds over {limits.MAX_FILES} files, which is the limit; "
            "give the file or folder of one recording"
        )


def may_be_data(inner: PurePath) -> bool:
    """Not so a system's hidden files, or the pictures and sound that a phone records too."""
    return not any(map(is_hidden, inner.parts)) and not is_media(inner.name)


def is_hidden(name: str) -> bool:
    return name.startswith((".", "__MACOSX", "~$"))


def is_media(name: str) -> bool:
    return name.lower().endswith(_MEDIA)


def _in_folder(folder: Path) -> Iterator[Member]:
    found = (path for path in folder.rglob("*") if may_be_data(path.relative_to(folder)))
    paths = list(itertools.islice(found, limits.MAX_FILES + 1))
    _check_count(folder, len(paths))
    for path in sorted(paths):
        if path.is_file():
            yield on_disk(path)


def on_disk(path: Path) -> Member:
    size = path.stat().st_size
    _check_size(str(path), size, size)
    return Member(str(path), size, lambda: path.open("rb"))


def _in_zip(path: Path, opened: ExitStack) -> list[Member]:
    entries: list[zipfile.ZipInfo] = []

    def see(entry: zipfile.ZipInfo) -> None:
        if may_be_data(PurePosixPath(entry.filename)):
            entries.append(entry)
            _check_count(path, len(entries))

    try:
        archive = opened.enter_context(ZipOfMany(path, see))
    except OverflowError:
        _check_count(path, limits.MAX_FILES + 1)
    unpacked = sum(entry.file_size for entry in entries)
    _check_size(str(path), unpacked, path.stat().st_size)
    if any(entry.filename == "xl/workbook.xml" for entry in entries):
        from drivers.files.containers.workbook import sheets

        return [Member(*sheet) for sheet in sheets(path, unpacked, opened)]

    def unzip(entry: zipfile.ZipInfo) -> io.BufferedIOBase:
        stream = archive.open(entry)
        assert isinstance(stream, io.BufferedIOBase)
        return stream

    return [
        Member(f"{path}/{entry.filename}", entry.file_size, partial(unzip, entry))
        for entry in sorted(entries, key=lambda entry: entry.filename)
        if entry.file_size
    ]


def _check_expansion(member: Member) -> None:
    """A gzip states no size to trust. Unpacking is far quicker than parsing, so try it first."""
    unpacked = 0
    with member.open() as stream:
        while more := len(stream.read(_PROBE_BYTES)):
            unpacked += more
            if unpacked < limits.MAX_EXPANSION * member.position:
                return


def members_of(path: Path, opened: ExitStack) -> list[Member]:
    """They stay readable until `opened` is closed."""
    try:
        if path.is_dir():
            return list(_in_folder(path))
        member = on_disk(path)
        if not path.is_file():
            raise member.error("this is a pipe or a device; save the data to a file first")
        with path.open("rb") as file:
            magic = file.read(4)
        if magic == _OLD_EXCEL:
            raise member.error("this is an old .xls workbook; export or save it as CSV or xlsx")
        if magic.startswith(_GZIP):
            _check_expansion(member)
        return _in_zip(path, opened) if magic in ZIP_SIGNATURES else [member]
    except _DAMAGE as error:
        raise _unreadable(str(path), error) from None
