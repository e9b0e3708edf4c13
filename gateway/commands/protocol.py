"""`protocol`: the treadmill schedules of the papers, to read, to count through or to save."""

import argparse
import itertools
import sys
from collections.abc import Iterator
from pathlib import Path

from drivers.errors import InputError
from dsp.calibration.protocols import PROTOCOLS, SCHEDULES, GradedStage
from gateway.clock.text import clock
from gateway.commands import options
from gateway.replay.throttle import Throttle

_PURPOSES = {
    "incremental": "shows that VO2 rises in line with acceleration, and gives the standing value",
    "pseudo-random": "the one to calibrate on: it brings out VO2's dynamics",
    "step": "the one to validate on",
    "yamazaki": "Yamazaki's seven grades, at the mean speeds that people chose",
    **{f"yamazaki-{day}": f"day {day} of those, as the paper took them" for day in (1, 2, 3)},
    "chang": "Chang's four paces at three grades; the paper took them in a random order",
}
_WARNING_S = 5
_CLEAR_LINE, _BELL = "\r\x1b[K", "\a"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "name",
        nargs="?",
        choices=SCHEDULES,
        help="default: print the level ones, and list the rest",
    )
    parser.add_argument("--live", action="store_true", help="count through it, starting now")
    parser.add_argument(
        "--speed", type=options.positive_number, metavar="N", help="rehearse N times as fast"
    )
    parser.add_argument(
        "--output",
        type=Path,
        metavar="FILE",
        help="write it as a schedule for a study; - is standard output",
    )


def _pace(stage: GradedStage) -> str:
    if stage.speed_kmh is None:
        return "sit down"
    pace = f"{stage.gait} at {stage.speed_kmh:g} km/h" if stage.speed_kmh else "stand still"
    return f"{pace}, on a grade of {stage.grade_pct} %" if stage.grade_pct else pace


def _timed(name: str) -> Iterator[tuple[int, GradedStage]]:
    starts_s = itertools.accumulate((stage.length_s for stage in SCHEDULES[name]), initial=0)
    return zip(starts_s, SCHEDULES[name], strict=False)


def _length_s(name: str) -> int:
    return sum(stage.length_s for stage in SCHEDULES[name])


def _title(name: str) -> str:
    level = " on the level" if name in PROTOCOLS else ""
    return f"{name}, {_length_s(name) // 60} min{level}: {_PURPOSES[name]}"


def _listed(name: str) -> str:
    rows = [f"{clock(at_s)}  {clock(one.length_s)}  {_pace(one)}" for at_s, one in _timed(name)]
    end = f"{clock(_length_s(name))}           stop"
    return "\n".join([_title(name), "From     For", *rows, end])


def _save(name: str, path: Path) -> None:
    from drivers.files.schedule import COLUMNS
    from gateway.export.csv_rows import write_rows
    from gateway.export.output import output

    rows = (
        (start_s, start_s + length_s, kmh, None if kmh is None else grade_pct, label)
        for start_s, (length_s, kmh, grade_pct, label, _) in _timed(name)
    )
    with output(None if path == Path("-") else path) as out:
        write_rows(COLUMNS, (dict(zip(COLUMNS, row, strict=True)) for row in rows), out)


def _count_through(stages: tuple[GradedStage, ...], pace: Throttle) -> None:
    is_terminal = sys.stdout.isatty()
    fresh = _CLEAR_LINE + _BELL if is_terminal else ""
    now_s = 0
    for stage, after in itertools.zip_longest(stages, stages[1:]):
        print(f"{fresh}{clock(now_s)}  {_pace(stage)} for {clock(stage.length_s)}")
        for left_s in range(stage.length_s, 0, -1):
            if is_terminal:
                then = _pace(after) if after else "stop"
                bell = _BELL * (left_s == _WARNING_S)
                print(f"{_CLEAR_LINE}{clock(now_s)}  in {left_s} s, {then}{bell}", end="")
            pace.wait_until(now_s := now_s + 1)
            if pace.is_stopped:
                print(f"{fresh}{clock(now_s - 1)}  stopped early")
                return
    print(f"{fresh}{clock(now_s)}  stop")


def run(arguments: argparse.Namespace) -> int:
    name, path = arguments.name, vars(arguments).get("output")
    if arguments.speed and not arguments.live:
        raise InputError("--speed is for counting through a protocol; add --live")
    if not name and (arguments.live or path):
        purpose = "count through" if arguments.live else "write"
        raise InputError(f"name the protocol to {purpose}: {', '.join(SCHEDULES)}")
    if path:
        _save(name, path)
    if arguments.live:
        with Throttle(arguments.speed or 1.0) as pace:
            _count_through(SCHEDULES[name], pace)
    elif not name:
        graded = "\n".join(_title(one) for one in SCHEDULES if one not in PROTOCOLS)
        print(*map(_listed, PROTOCOLS), f"With grades; name one to see it:\n{graded}", sep="\n\n")
    elif not path:
        print(_listed(name))
    return 0
