"""`progress`: a row for each week in which one wearer has a hike, oldest first."""

import argparse
import sys
from collections.abc import Mapping
from typing import Any

from gateway import overrides
from gateway.commands import stored
from gateway.json_text import to_json

# The heading, the field, and its form.
_COLUMNS = (
    ("hikes", "hikes", "d"),
    ("fast min", "fast_min", "d"),
    ("moderate", "moderate_min", "d"),
    ("vigorous", "vigorous_min", "d"),
    ("WHO min", "who_min", "d"),
    ("  kcal", "kcal", ".0f"),
    ("distance m", "distance_m", ".0f"),
    ("ascent m", "ascent_m", ".0f"),
    ("peak", "walking_peak_ml_kg_min", ".1f"),
    ("fitness", "fitness_ml_kg_min", ".1f"),
    (" low", "fitness_low", ".0f"),
    ("high", "fitness_high", ".0f"),
)
_MINUTES = ("fast_min", "moderate_min", "vigorous_min", "who_min")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    stored.add_arguments(parser)
    parser.add_argument(
        "--wearer", metavar="NAME", help="a name or an id; default: the one chosen on the page"
    )
    parser.add_argument(
        "--format", choices=("table", "jsonl"), default="table", help="jsonl gives each week"
    )


def run(arguments: argparse.Namespace) -> int:
    data_dir = overrides.data_dir_from(arguments)

    from gateway.history.history import History
    from gateway.history.removed import removed_wearers
    from gateway.history.stored import body, opened, wearer_id, wearer_names
    from gateway.progress.fitness import FitnessProgress

    with opened(data_dir) as reader:
        named = wearer_id(data_dir, reader, arguments.wearer)
        whose_id = named or History(data_dir).chosen_id()
        weeks, *_, notes = FitnessProgress().read(reader, whose_id, body(reader, whose_id))
        uncounted = sum(one.hikes for one in removed_wearers(reader) if whose_id in one.alike)
    if uncounted:
        print(
            f"Not counted: {uncounted} of the hikes, which a removed wearer with a like body left. "
            "`vo2-gateway view` can give them back, under Progress.",
            file=sys.stderr,
        )
    names = wearer_names(data_dir)
    whose = f" of {names.get(whose_id, whose_id)}" if len(names) > 1 else ""
    if not weeks:
        print(f"There are no hikes{whose} in {data_dir}.", file=sys.stderr)
        return 0
    if arguments.format == "jsonl":
        print(*map(to_json, weeks), sep="\n")
    else:
        if whose:
            print(f"The weeks{whose}; --wearer gives another's.", file=sys.stderr)
        print("week    ", *(heading for heading, _, _ in _COLUMNS), sep="  ")
        print(*map(_row, weeks), sep="\n")
    print(*notes, sep="\n", file=sys.stderr)
    return 0


def _row(week: Mapping[str, Any]) -> str:
    from gateway.progress.weeks import whole_minutes

    week = {**week, **{field: whole_minutes(week[field]) for field in _MINUTES}}
    cells = (
        ("-" if week[field] is None else format(week[field], form)).rjust(len(heading))
        for heading, field, form in _COLUMNS
    )
    return "  ".join([f"{week['week'] or 'no date':<8}", *cells])
