"""Scores every test of a study."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from drivers.errors import InputError
from dsp.profile import Profile
from gateway.calibration.loading import _names_a_file, read_trial, shifted_schedule
from gateway.calibration.scored import Scored, score_test
from gateway.calibration.study_table import Entry
from gateway.history.same_person import check_owner
from gateway.settings.tables import REQUIRED, Config
from gateway.wearers.profile_file import read_profile

log = logging.getLogger(__name__)


@dataclass
class Study:
    tests: list[Scored] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)


def _scored(entry: Entry, participant: str, data_dir: Path) -> Scored:
    values = entry.values()
    recording, measured = entry.path("recording"), entry.path("measured")
    if not (participant and recording and measured):
        raise InputError("a row needs a participant, a recording and a measured file; fill them in")
    name = entry.cells["recording"]
    is_stored = not recording.exists() and not _names_a_file(Path(name))
    if not is_stored and (missing := [key for key in REQUIRED if key not in values]):
        raise InputError(f"the row has no {', '.join(missing)}; give each in a column of that name")
    profile = read_profile(path) if (path := entry.path("profile")) else Profile()
    schedule = shifted_schedule(entry.path("schedule"), values.pop("schedule_start_s"))
    source, offset_s = name if is_stored else str(recording), values.pop("offset_s")
    trial = read_trial(source, measured, offset_s, values, Config(data_dir=data_dir), schedule)
    warning = check_owner(profile, trial.wearer)
    test = score_test(trial, profile, schedule)
    return replace(
        test,
        participant=participant,
        recording=name,
        line=entry.line,
        levels=entry.levels,
        remarks=[*test.remarks, *filter(None, [warning])],
    )


def score_study(entries: Sequence[Entry], data_dir: Path) -> Study:
    """A row that cannot be scored is noted in `failures`, and the rest go on."""
    study = Study()
    spellings: dict[str, str] = {}
    lines: dict[tuple[Path | None, Path | None], int] = {}
    for count, entry in enumerate(entries, 1):
        participant = spellings.setdefault(entry.participant.casefold(), entry.participant)
        files = entry.path("recording"), entry.path("measured")
        log.info("%d of %d: %s", count, len(entries), participant)
        try:
            if files in lines:
                raise InputError(f"its files are those of line {lines[files]}; correct one of them")
            study.tests.append(test := _scored(entry, participant, data_dir))
            lines[files] = entry.line
            log.info("  %s", "\n  ".join(test.remarks))
        except (InputError, OSError) as error:
            study.failures.append(f"Line {entry.line} ({participant}) is left out: {error}")
            log.warning("%s", study.failures[-1])
    return study
