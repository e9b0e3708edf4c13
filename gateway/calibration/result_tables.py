"""The results as tables to read, with the reason for each dash, for the terminal and the report."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from gateway.calibration import wording
from gateway.calibration.results import LAST_MINUTES, MINUTES, STEPS, TOTALS, Row
from gateway.calibration.scored import MODELS
from gateway.calibration.scores import UNKNOWN, figure_rows

_PAIRS = {
    STEPS: "on means of 5 s, in mL/kg/min",
    MINUTES: "on means of a minute, in mL/kg/min",
    LAST_MINUTES: "on each stage's last minute, in mL/kg/min",
    TOTALS: "on each test's total, in kcal",
}
_NEARLY_ALL = 0.97  # of a test's time; a model that covers less has the cart's kcal beside its own


class Shown(NamedTuple):
    caption: str
    cells: wording.Rows
    notes: list[str]

    @property
    def text(self) -> str:
        return "\n".join(filter(None, [self.caption, wording.as_text(self.cells), *self.notes]))


def _notes(named: Iterable[tuple[str, Row]]) -> list[str]:
    """A line for each reason, which names those that it holds for."""
    names: dict[str, dict[str, None]] = defaultdict(dict)
    for name, row in named:
        if row["missing"]:
            names[row["missing"]][name] = None
    return [f"{UNKNOWN} {', '.join(own)}: {reason}" for reason, own in names.items()]


def figures(heading: str, named: Sequence[tuple[str, Row]], caption: str = "") -> Shown:
    """Every figure of each row, and the number of its people where it pools some."""
    cells = figure_rows(heading, named)
    people = [row.get("participants") for _, row in named]
    if None not in people:
        for line, count in zip(cells, ["People", *people], strict=True):
            line.insert(1, str(count))
    return Shown(caption, cells, _notes(named))


def by_model(heading: str, rows: Iterable[Row], caption: str = "") -> Shown:
    return figures(heading, [(row["model"], row) for row in rows], caption)


def participants(rows: Sequence[Row], model: str) -> Shown:
    own = [(row["participant"], row) for row in rows if row["model"] == model]
    return figures(model, [(name, row) for name, row in own if name])


def _kinds(groups: Sequence[Row]) -> Iterator[tuple[str, str, list[Row]]]:
    """For each way of grouping: its name, what its pairs are, and its rows."""
    for (by, pairs_of), rows in groupby(groups, itemgetter("by", "pairs_of")):
        yield by, _PAIRS[pairs_of], list(rows)


def _levels(rows: Sequence[Row]) -> Iterator[tuple[str, list[Row]]]:
    for level, own in groupby(rows, itemgetter("level")):
        yield level or "All", list(own)


def in_full(groups: Sequence[Row]) -> Iterator[Shown]:
    """A table of the models for each stage or group."""
    for by, pairs, rows in _kinds(groups):
        for index, (level, own) in enumerate(_levels(rows)):
            yield by_model(level, own, "" if index else f"By {by}: model less measured, {pairs}")


def _bias(row: Row) -> str:
    if row["bias"] is None:
        return UNKNOWN
    return f"{row['bias']:+z.1f}" + ("" if row["see"] is None else f" ({row['see']:.1f})")


def in_brief(groups: Sequence[Row]) -> Iterator[Shown]:
    """A line for each stage or group. Its n and its mean are those of the model with most pairs."""
    for by, pairs, rows in _kinds(groups):
        cells = [["", "n", "Measured", *MODELS]]
        for level, own in _levels(rows):
            n, mean = itemgetter("n", "measured_mean")(max(own, key=itemgetter("n")))
            cells.append([level, str(n), f"{mean:.1f}" if n else UNKNOWN, *map(_bias, own)])
        notes = _notes((row["model"], row) for row in rows if not row["n"])
        yield Shown(f"By {by}: bias (SD), {pairs}", cells, notes)


def energy(rows: Iterable[Row]) -> Shown:
    def cell(row: Row, longest: Row) -> str:
        if not row["compared_s"]:
            return UNKNOWN
        is_partial = row["compared_s"] < _NEARLY_ALL * longest["compared_s"]
        against = f" against {row['measured_kcal']:.1f}" if is_partial else ""
        return f"{row['predicted_kcal']:.1f}{against} ({row['error_pct']:+z.0f} %)"

    rows = list(rows)
    cells = [["", "Measured", *MODELS]]
    for (name, line), some in groupby(rows, itemgetter("participant", "line")):
        own = list(some)
        longest = max(own, key=itemgetter("compared_s"))
        kcal, models = longest["measured_kcal"], (cell(row, longest) for row in own)
        title = f"{name}, line {line}" if line else "This test"
        cells.append([title, UNKNOWN if kcal is None else f"{kcal:.1f}", *models])
    caption = (
        "By test: total kcal (error), over the time in which the cart and the model have values"
    )
    return Shown(caption, cells, _notes((row["model"], row) for row in rows))
