"""A data folder's wearers and stored hikes, for a command, a job, `view` or the service."""

from __future__ import annotations

import logging
import sqlite3
from collections.abc import Container, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from drivers.errors import InputError
from dsp.wearer import Wearer
from gateway import overrides
from gateway.history import stored
from gateway.history.evidence import EvidenceReader
from gateway.history.fitness import PulseHikes
from gateway.history.profiles import Profiles
from gateway.history.removed import moves_to
from gateway.log import folder
from gateway.log.read.reader import LogReader
from gateway.log.records import Change, HikeEdit
from gateway.log.write import copying, deletion, edits
from gateway.log.write.offline_editor import LogEditor
from gateway.settings.tables import REQUIRED, Config
from gateway.wearers.file import NoSuchWearerError, find_wearer, read_wearers
from gateway.wearers.person import DEFAULT_ID, DEFAULT_NAME, Person
from gateway.wearers.store import Wearers

if TYPE_CHECKING:
    from dsp.profile import Profile

log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Choice:
    """The wearer that a command or a job is for. With no id and no name, the chosen one."""

    wearer_id: str | None = None
    name: str | None = None  # as typed; an id will do
    flags: Mapping[str, Any] = field(default_factory=dict)  # fields of `Wearer`, over their own
    profile: Profile | None = None  # in place of their own

    @property
    def has_body(self) -> bool:
        return all(key in self.flags for key in REQUIRED)


class History:
    """Its methods block. A change is on disk when its method returns, or raises InputError.

    `default` is the configuration's wearer, if there is one, and `profile` is theirs. A service
    may be running meanwhile; its own edits of hikes go through `gateway.history.live`.
    """

    def __init__(
        self, data_dir: Path, default: Person | None = None, profile: Profile | None = None
    ) -> None:
        self.data_dir = data_dir
        self.wearers = Wearers(data_dir, default, self._body_before_it_was_stored)
        self.profiles = Profiles(self.wearers, profile)
        self.evidence = EvidenceReader()
        self._configured_in_part: dict[str, Any] = {}

    @classmethod
    def of(cls, config: Config, profile: Profile | None = None) -> Self:
        values = config.wearer.model_dump(exclude={"profile"}, exclude_none=True)
        default = None
        if all(key in values for key in REQUIRED):
            strap, has_profile = config.sensors.strap, config.wearer.profile is not None
            default = Person(DEFAULT_ID, DEFAULT_NAME, Wearer(**values), strap, has_profile)
        history = cls(config.data_dir, default, profile)
        history._configured_in_part = values
        return history

    # Who.

    def wearer(self, choice: Choice) -> tuple[Person, Profile | None]:
        """Under the flags. It stores nothing, and raises NoBodyError rather than make a body up."""
        wearer_id = self.id_of(choice)
        if wearer_id == DEFAULT_ID and not self.wearers.default:
            body = overrides.body_of(self._configured_in_part | dict(choice.flags))
            person = Person(DEFAULT_ID, DEFAULT_NAME, body)
        else:
            person = self.wearers.get(wearer_id)
            person = replace(
                person, body=overrides.body_of({**asdict(person.body), **choice.flags})
            )
        return person, choice.profile or self.profiles.read(wearer_id)

    def id_of(self, choice: Choice) -> str:
        if self.wearers.problem:
            raise InputError(self.wearers.problem)
        if choice.name is not None:
            return find_wearer(self.data_dir, choice.name)
        # A body with no name is not that of a wearer who is shown only because no other is known.
        is_described = any(key in choice.flags for key in REQUIRED)
        wearers = self.wearers
        return choice.wearer_id or (wearers.stored_choice if is_described else wearers.chosen_id)

    def chosen_id(self) -> str:
        """For listing hikes, which needs no body: so a wrong one in the file is no obstacle."""
        return read_wearers(self.data_dir)[0] if self.wearers.problem else self.wearers.chosen_id

    def add_named(self, choice: Choice) -> Person | None:
        """Adds the wearer of that name, if the name is new."""
        try:
            self.id_of(choice)
        except NoSuchWearerError as error:
            if not choice.has_body:
                mend = "or give --mass, --height, --age and --sex to add one"
                raise InputError(f"{error}, {mend}") from None
            fields = {"name": choice.name, **choice.flags}
            return self.wearers.change(partial(self.wearers.add, fields))
        return None

    def remember(self, person: Person) -> bool:
        """Stores the body that the default wearer was given. Whether that replaced another.

        Flags change the body of nobody else, nor one that is in the configuration.
        """
        if person.id != DEFAULT_ID:
            return False
        configured, known = self.wearers.configured, self.wearers.default
        before = self.wearers.get(DEFAULT_ID).body if known else None
        if configured or person.body != before:
            self.wearers.change(partial(self.wearers.give, (configured or person).body))
        return before not in (None, self.wearers.get(DEFAULT_ID).body)

    def remove_wearer(self, wearer_id: str) -> None:
        self.wearers.change(partial(self.wearers.remove, wearer_id))
        self.reset_pulse_line(wearer_id)

    # Their hikes.

    def add(
        self,
        source: sqlite3.Connection,
        session: str,
        wearer_id: str,
        origin: Change,
        replaces: Sequence[str] = (),
    ) -> None:
        """Copies a hike of the log `source`."""
        with self.editor() as editor:
            editor.grow(
                lambda db: copying.copy_hike(db, source, session, wearer_id, origin, replaces)
            )

    def edit(self, *changes: HikeEdit) -> None:
        """All of them, or none."""
        if any(edit.wearer_id is not None for edit in changes):
            with LogReader(self.data_dir) as reader:  # a wearer who was removed still has hikes
                known = reader.wearer_ids() | stored.wearer_names(self.data_dir).keys()
            check_new_owners(changes, known)
        with self.editor() as editor:
            is_recording = folder.in_use(self.data_dir)
            editor.apply(partial(apply_edits, changes=changes, is_recording=is_recording))

    def move_all(self, from_id: str, to_id: str) -> None:
        with LogReader(self.data_dir) as reader:
            moves = moves_to(to_id, reader.outlines(from_id))
        self.edit(*moves)

    def refuse_if_under_way(self, session: str) -> None:
        LogEditor(self.data_dir).refuse_if_under_way(session)

    def delete(self, session: str) -> None:
        with self.editor() as editor:
            editor.delete(session)

    def size_bytes(self) -> int:
        with LogReader(self.data_dir) as reader:
            return reader.used_bytes()

    def editor(self) -> LogEditor:
        """The way to every change of the log, since it first stores the default wearer's body."""
        if not (self.wearers.is_body_stored or self.wearers.problem):
            try:
                self.wearers.change(self._store_body)
            except InputError:  # a hike must be deleted to make room on a full disk
                deletion.free_reserve(self.data_dir)
                self.wearers.change(self._store_body)
        return LogEditor(self.data_dir, create=True)

    def _store_body(self) -> None:
        if not self.wearers.is_body_stored:
            body, configured = self._body_before_it_was_stored(), self.wearers.configured
            self.wearers.give(configured.body if configured and not body else body)

    def _body_before_it_was_stored(self) -> Wearer | None:
        """Earlier releases showed that of the default wearer's newest hike. It is stored once."""
        with LogReader(self.data_dir) as reader:
            return stored.newest_body(reader, DEFAULT_ID)

    # What their hikes show.

    def pulse_hikes(self, wearer_id: str) -> PulseHikes:
        """The newest, which give the wearer's fitness, line and usual pulse as they are now."""
        with stored.opened(self.data_dir) as reader:
            return self.evidence.newest(reader, wearer_id)

    def reset_pulse_line(self, wearer_id: str) -> None:
        with self.editor() as editor:
            editor.apply(partial(edits.forget_pulse_line, wearer_id=wearer_id))


def check_new_owners(changes: Sequence[HikeEdit], wearer_ids: Container[str]) -> None:
    if any(edit.wearer_id is not None and edit.wearer_id not in wearer_ids for edit in changes):
        raise InputError("There is no such wearer; reload the page.")


def apply_edits(db: sqlite3.Connection, changes: Sequence[HikeEdit], *, is_recording: bool) -> None:
    for edit in changes:
        edits.edit(db, edit, is_recording=is_recording)
