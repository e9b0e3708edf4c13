"""`sessions`: the stored hikes, oldest first."""

import argparse
import sys
from collections.abc import Iterable
from pathlib import Path

from gateway import overrides
from gateway.clock.text import clock, local_text
from gateway.commands import stored
from gateway.history.stored import opened, wearer_id, wearer_names
from gateway.json_text import to_json
from gateway.log.records import DEFAULT_WEARER, StoredHike

_ROW = "{:<11}  {:<16}  {:>8}  {:>6}  {:>6}  {:>8}  {:>8}  {}"
_HEADINGS = ("session", "started", "duration", "kcal", "steps", "ascent m", "mean VO2", "")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    stored.add_arguments(parser)
    stored.add_wearer_option(parser)
    stored.add_salvage_option(parser)
    parser.add_argument(
        "--format", choices=("table", "jsonl"), default="table", help="jsonl gives each summary"
    )


def run(arguments: argparse.Namespace) -> int:
    data_dir = overrides.data_dir_from(arguments)
    # Printed afterwards, so that a pager does not keep the log open.
    with opened(data_dir, getattr(arguments, "salvage", False)) as reader:
        hikes = reader.hikes(wearer_id(data_dir, reader, arguments.wearer))
        if arguments.format == "jsonl":
            lines = [to_json(_record(hike)) for hike in hikes]
        else:
            lines = _table(hikes, data_dir)
    if not lines:
        whose = "" if arguments.wearer is None else " of that wearer"
        print(f"There are no hikes{whose} in {data_dir}.", file=sys.stderr)
    for line in lines:
        print(line)
    return 0


def _record(hike: StoredHike) -> dict[str, object]:
    """The summary as brokers get it, and a name, a note and the file that it came from, if any."""
    labels = {"name": hike.name, "note": hike.note, "file": hike.file}
    return {**hike.summary, **{key: text for key, text in labels.items() if text}}


def _table(hikes: Iterable[StoredHike], data_dir: Path) -> list[str]:
    """Empty without hikes. Only what is shown is kept of each, as the summaries are large."""
    rows = [(_figures(hike), hike.is_open, hike.summary["wearer"], _title(hike)) for hike in hikes]
    is_shared = any(wearer != DEFAULT_WEARER for _, _, wearer, _ in rows)
    names = wearer_names(data_dir) if is_shared else {}
    lines = [_ROW.format(*_HEADINGS).rstrip()] if rows else []
    for figures, is_open, wearer, name in rows:
        whose = f"[{names.get(wearer, wearer)}]" if is_shared else None
        remarks = " ".join(filter(None, ["open" if is_open else None, whose, name]))
        lines.append(_ROW.format(*figures, remarks).rstrip())
    return lines


def _title(hike: StoredHike) -> str:
    source = hike.file or hike.copied_from
    return " ".join(filter(None, [hike.name, source and f"(from {source})"]))


def _figures(hike: StoredHike) -> tuple[str, ...]:
    summary = hike.summary
    started = summary["started"]
    return (
        summary["session"],
        local_text(started, hike.utc_offset_s) if started else "unknown",
        clock(summary["elapsed_s"]),
        _number(summary["kcal"], 0),
        _number(summary["steps"], 0),
        _number(summary["ascent_m"], 0),
        _number(summary["mean_vo2_ml_kg_min"], 1),
    )


def _number(value: float | None, decimals: int) -> str:
    return "-" if value is None else f"{value:.{decimals}f}"
