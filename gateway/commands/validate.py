"""`validate`: every model's agreement with measured VO2, for one test or for a study."""

from __future__ import annotations

import argparse
import logging
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from drivers.errors import InputError
from gateway import overrides
from gateway.commands import _outputs
from gateway.commands.trial_options import add_trial_arguments, load_test

if TYPE_CHECKING:
    from gateway.calibration.results import Row
    from gateway.calibration.scored import Scored
    from gateway.calibration.study import Study

log = logging.getLogger(__name__)

_STUDY_FILES = (
    "report.html",
    "agreement.csv",
    "groups.csv",
    "stages.csv",
    "energy.csv",
    "series.csv",
)
_KINDS = (
    "stage",
    "grade",
    "minute",
    "test",
    "energy",
)  # which `--by` takes beside a table's columns


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_trial_arguments(parser, takes_study=True)
    parser.add_argument(
        "--format", choices=("table", "jsonl"), default="table", help="default: table"
    )
    parser.add_argument(
        "--by",
        metavar="WHAT",
        help=f"give every figure by {', '.join(_KINDS)}, or any column of a study's table",
    )
    parser.add_argument(
        "--output", type=Path, metavar="DIR", help=f"of a study: write {', '.join(_STUDY_FILES)}"
    )


def run(arguments: argparse.Namespace) -> int:
    return _one_test(arguments) if arguments.measured else _study(arguments)


def _by(arguments: argparse.Namespace, headings: Sequence[str]) -> str | None:
    """As the table spells it. One of its columns goes before a kind of the same name."""
    from drivers.files.tables.headings import squash
    from drivers.files.text import quoted

    if (asked := vars(arguments).get("by")) is None:
        return None
    known = [*headings, *_KINDS]
    if found := next((name for name in known if squash(name) == squash(asked)), None):
        return found
    raise InputError(f"--by {quoted(asked)} is unknown; give one of {', '.join(known)}")


def _write_by(by: str, tests: Sequence[Scored], groups: list[Row], form: str, out: TextIO) -> None:
    from gateway.calibration import result_tables
    from gateway.calibration.results import energy_rows
    from gateway.export.readings import write_jsonl

    rows = [row for row in groups if row["by"] == by]
    if rows:
        tables = list(result_tables.in_full(rows))
    elif by == "test":
        rows = list(energy_rows(tests))
        tables = [result_tables.energy(rows)]
    elif by in _KINDS:
        raise InputError(
            f"there are no results by {by}; they need a schedule, or a recording with grade_pct "
            "and speed_m_s, and stages of a minute or more"
        )
    else:
        raise InputError(f"no test that was scored has a value under {by}; fill in that column")
    if form == "table":
        print(*(table.text for table in tables), sep="\n\n", file=out)
    else:
        write_jsonl(rows, out)


def _one_test(arguments: argparse.Namespace) -> int:
    from dsp.profile import Profile
    from gateway.calibration import result_tables, results
    from gateway.calibration.scored import score_test
    from gateway.export.output import output
    from gateway.export.readings import write_jsonl
    from gateway.history.same_person import check_owner
    from gateway.version import version

    if getattr(arguments, "output", None):
        raise InputError("--output is for a study; list this test in a table, and give that")
    by = _by(arguments, [])
    config = overrides.config_from(arguments)
    profile = overrides.profile_from(arguments, config) or Profile()
    trial, schedule = load_test(arguments, config)
    check_owner(profile, trial.wearer)
    test = score_test(trial, profile, schedule)
    rows, groups = results.model_rows(test), results.group_rows([test], [])
    with output(None) as out:
        if arguments.format == "table":
            print(*test.remarks, "", sep="\n", file=out)
        else:
            log.info("%s", "\n".join(test.remarks))
        if by:
            _write_by(by, [test], groups, arguments.format, out)
        elif arguments.format == "table":
            caption = (
                f"Model less measured, on means of 5 s, in mL/kg/min, by vo2-gateway {version()}"
            )
            tables = [
                result_tables.by_model("Model", rows, caption),
                *result_tables.in_brief([row for row in groups if row["by"] == "stage"]),
                result_tables.energy(results.energy_rows([test])),
            ]
            print(*(table.text for table in tables), sep="\n\n", file=out)
        else:
            offset = {"offset_s": round(trial.alignment.offset_s, 3)}
            write_jsonl((row | offset for row in rows), out)
    return 0


def _write_files(
    files: Sequence[Path], title: str, study: Study, rows: list[Row], groups: list[Row]
) -> None:
    from gateway.calibration import results
    from gateway.calibration.study_report import study_report
    from gateway.export.csv_rows import write_rows
    from gateway.export.output import output

    tables = (
        (results.AGREEMENT_COLUMNS, rows),
        (results.GROUP_COLUMNS, groups),
        (results.STAGE_COLUMNS, results.stage_rows(study.tests)),
        (results.ENERGY_COLUMNS, results.energy_rows(study.tests)),
        (results.SERIES_COLUMNS, results.series_rows(study.tests)),
    )
    typed = [text for test in study.tests for text in (test.participant, test.recording)]
    typed += [text for row in groups for text in (row["by"], row["level"])]
    with ExitStack() as opened:
        report, *others = (opened.enter_context(output(path)) for path in files)
        report.write(study_report(title, study, rows, groups))
        for (columns, table), out in zip(tables, others, strict=True):
            write_rows(columns, table, out, typed)


def _study(arguments: argparse.Namespace) -> int:
    from gateway.calibration import results
    from gateway.calibration.study import score_study
    from gateway.calibration.study_report import study_text
    from gateway.calibration.study_table import FILES, grouping_headings, read_study
    from gateway.export.output import output
    from gateway.export.readings import write_jsonl

    entries = read_study(path := Path(arguments.path))
    for key in (*overrides.WEARER_FLAGS, "profile", "offset", "schedule", "schedule_start"):
        if vars(arguments).get(key) is not None:
            raise InputError(f"a study takes no flag for {key}; give it a column in the table")
    by = _by(arguments, entries[0].headings)
    headings = grouping_headings(entries)
    headings += [by] if by and by in entries[0].headings and by not in headings else []
    files = [arguments.output / name for name in _STUDY_FILES if arguments.output]
    if files:
        _outputs.check_outputs([path, *(one.path(key) for one in entries for key in FILES)], files)
        _outputs.make_folder(arguments.output)

    study = score_study(entries, overrides.data_dir_from(arguments))
    if not study.tests:
        raise InputError(f"no row of {path} can be scored; see the reasons above")
    rows, groups = results.agreement_rows(study.tests), results.group_rows(study.tests, headings)
    if files:
        _write_files(files, path.name, study, rows, groups)
        log.info("Wrote %s to %s.", ", ".join(_STUDY_FILES), arguments.output)
    with output(None) as out:
        if by:
            _write_by(by, study.tests, groups, arguments.format, out)
        elif arguments.format == "table":
            print(study_text(study, rows, groups), file=out)
        else:
            write_jsonl(rows, out)
    if study.failures:
        out.flush()
        raise InputError(
            f"{len(study.failures)} of {len(entries)} rows are left out of these results; see "
            "the reasons above"
        )
    return 0
