"""A file or a folder, on the disk or in a zip. So a zip gives what its unpacked folder gives."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Protocol

from drivers.errors import InputError
from drivers.files import limits
from drivers.files.containers.archives import Archives, unpack
from drivers.files.containers.members import Member, is_hidden, is_media, members_of, on_disk


class Place(Protocol):
    @property
    def label(self) -> str:
        """For messages."""

    @property
    def name(self) -> str: ...

    @property
    def is_folder(self) -> bool: ...

    @property
    def parent(self) -> "Place | None":
        """None for the top of a zip."""

    def child(self, name: str) -> "Place | None": ...

    def children(self) -> Iterator["Place"]:
        """By name, without hidden files."""

    def member(self) -> Member:
        """Of a file."""

    def members(self, opened: ExitStack) -> list[Member]:
        """As `open_recording` would find them."""

    def copy_to(self, target: Path) -> None:
        """Of a file."""

    def on_disk(self, spare: Path) -> Path:
        """Its own path, or else `spare`, to which it is unpacked."""


@dataclass(frozen=True, slots=True)
class OnDisk:
    path: Path
    label: str

    @property
    def name(self) -> str:
        return os.path.basename(os.path.normpath(self.label))  # noqa: PTH119

    @property
    def is_folder(self) -> bool:
        return self.path.is_dir()

    @property
    def parent(self) -> "OnDisk":
        return OnDisk(self.path.parent, str(Path(self.label).parent))

    def child(self, name: str) -> "OnDisk | None":
        return self._below(name) if (self.path / name).exists() else None

    def children(self) -> Iterator["OnDisk"]:
        for name in sorted(os.listdir(self.path)):  # noqa: PTH208
            path = self.path / name
            # A link to a folder may lead in a circle.
            if not is_hidden(name) and not (path.is_symlink() and path.is_dir()):
                yield self._below(name)

    def _below(self, name: str) -> "OnDisk":
        return OnDisk(self.path / name, str(Path(self.label, name)))

    def member(self) -> Member:
        if not self.path.exists():
            cause = "this link leads nowhere" if self.path.is_symlink() else "there is no such file"
            raise InputError(f"{self.label}: {cause}; check the path")
        if not self.path.is_file():
            raise InputError(f"{self.label}: this is a pipe or a device; save it to a file first")
        return on_disk(self.path)

    def members(self, opened: ExitStack) -> list[Member]:
        return members_of(self.path, opened)

    def copy_to(self, target: Path) -> None:
        shutil.copyfile(self.path, target)

    def on_disk(self, spare: Path) -> Path:
        return self.path


@dataclass(frozen=True, slots=True)
class InZip:
    archives: Archives
    number: int
    path: str
    label: str
    is_folder: bool = True

    @property
    def name(self) -> str:
        return self.label.rpartition("/")[2]

    @property
    def parent(self) -> "InZip | None":
        path, label = (text.rpartition("/")[0] for text in (self.path, self.label))
        return InZip(self.archives, self.number, path, label) if self.path else None

    def child(self, name: str) -> "InZip | None":
        is_folder = self.archives.is_folder(self.number, f"{self.path}/{name}".lstrip("/"))
        return None if is_folder is None else self._below(name, is_folder)

    def children(self) -> Iterator["InZip"]:
        return (self._below(*found) for found in self.archives.names(self.number, self.path))

    def _below(self, name: str, is_folder: bool) -> "InZip":
        path = f"{self.path}/{name}".lstrip("/")
        return InZip(self.archives, self.number, path, f"{self.label}/{name}", bool(is_folder))

    def member(self) -> Member:
        return self.archives.member(self.number, self.path, self.label)

    def members(self, opened: ExitStack) -> list[Member]:
        if not self.is_folder:
            return [self.member()]
        found: list[Member] = []
        for child in data_in(self):
            found += child.members(opened)
            if len(found) > limits.MAX_FILES:
                too_many = f"it holds over {limits.MAX_FILES} files, which is the limit"
                raise InputError(f"{self.label}: {too_many}; give the files of one recording")
        return found

    def copy_to(self, target: Path) -> None:
        unpack(self.member(), target)

    def on_disk(self, spare: Path) -> Path:
        if not self.is_folder:
            self.copy_to(spare)
            return spare
        spare.mkdir()
        for child in data_in(self):
            child.on_disk(spare / child.name)
        return spare


def data_in(folder: Place) -> Iterator[Place]:
    """Its children, but for pictures and sound."""
    return (child for child in folder.children() if not is_media(child.name))


def files_in(places: Iterable[Place]) -> Iterator[Place]:
    """Those that are files, and the files at any depth of the others."""
    for place in places:
        yield from files_in(place.children()) if place.is_folder else [place]


def suffix_of(name: str) -> str:
    return PurePosixPath(name.lower().removesuffix(".gz")).suffix


def stem_of(name: str) -> str:
    return PurePosixPath(name.removesuffix(".gz")).stem
