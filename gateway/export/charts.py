"""Line and scatter charts as inline SVG, styled by `gateway.export.document`.

Positions are percentages of the plot, so a chart fits any width and its text keeps its size.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from html import escape
from itertools import groupby, pairwise

from gateway.export.units import Unit

Point = tuple[float, float | None]  # None breaks the line
Spread = tuple[float, tuple[float, float] | None]  # x, and the lowest and highest y there

MOST_TICKS = 6
COLOURS = 8  # the stylesheet's c0 to c7
_LEAST_RELIEF_M = 100  # or a level walk would look like mountains
_DECIMAL_STEPS = [step * 10.0**power for power in range(-6, 13) for step in (1, 2, 5)]
_CLOCK_STEPS_S = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800]
_CLOCK_STEPS_S += [3600 * step * 10**power for power in range(6) for step in (1, 2, 5)]


@dataclass(frozen=True, slots=True)
class Line:
    label: str
    points: Sequence[Point]
    colour: int | None = None  # by default, its place in the list
    thin: bool = False
    filled: bool = False
    spread: Sequence[Spread] = ()


@dataclass(frozen=True, slots=True)
class _Axis:
    low: float
    high: float
    step: float

    @classmethod
    def around(cls, values: Iterable[float], least_span: float = 0.0) -> "_Axis":
        known = list(values) or [0.0]
        low, high = min(known), max(known)
        margin = max(0.0, (least_span or (low == high)) - (high - low)) / 2
        low, high = max(low - margin, 0.0) if low >= 0 else low - margin, high + margin
        step = _step(high - low, _DECIMAL_STEPS)
        return cls(math.floor(low / step) * step, math.ceil(high / step) * step, step)

    def percent(self, value: float) -> float:
        return round(100 * (value - self.low) / (self.high - self.low), 2)

    def down(self, value: float) -> float:
        return round(100 - self.percent(value), 2)

    def ticks(self) -> list[float]:
        first, last = math.ceil(self.low / self.step - 1e-9), self.high / self.step + 1e-9
        return [index * self.step for index in range(first, math.floor(last) + 1)]


def _step(span: float, steps: Sequence[float]) -> float:
    return next((step for step in steps if span / step < MOST_TICKS), span)


def _plain(value: float) -> str:
    return f"{value:g}"


def line_chart(
    lines: Sequence[Line],
    *,
    y_label: str,
    end_s: float | None = None,
    least_span: float = 0.0,
    shaded: Iterable[tuple[float, float]] = (),
) -> str:
    """Lines against seconds from 0. `least_span` keeps noise from filling the plot."""
    end_s = end_s or max((x for line in lines for x, _ in line.points), default=0) or 1
    x_axis = _Axis(0, end_s, _step(end_s, _CLOCK_STEPS_S))
    heights = [y for line in lines for _, y in line.points if y is not None]
    heights += [y for line in lines for _, ends in line.spread for y in ends or ()]
    y_axis = _Axis.around(heights, least_span)
    colours = [
        (index if line.colour is None else line.colour) % COLOURS
        for index, line in enumerate(lines)
    ]
    shapes = "".join(
        f'<rect class="shaded" x="{x_axis.percent(start)}" height="100" '
        f'width="{max(0.2, x_axis.percent(stop - start))}"/>'
        for start, stop in shaded
    ) + "".join(
        f'<g class="c{colour}">{_paths(line, x_axis, y_axis)}</g>'
        for line, colour in zip(lines, colours, strict=True)
    )
    legend = "".join(
        f'<li><i class="c{colour}"></i>{escape(line.label)}</li>'
        for line, colour in zip(lines, colours, strict=True)
    )
    unit_s, unit = (3600, "hours") if x_axis.step >= 3600 else (60, "minutes")
    unit_s, unit = (1, "seconds") if x_axis.step < 60 else (unit_s, unit)
    return _figure(
        _grid(x_axis, y_axis, lambda time_s: _plain(time_s / unit_s))
        + f'<svg viewBox="0 0 100 100" preserveAspectRatio="none">{shapes}</svg>',
        unit,
        y_label,
        f'<ul class="legend">{legend}</ul>' if len(lines) > 1 else "",
    )


def scatter_chart(
    points: Sequence[tuple[float, float]],
    *,
    x_label: str,
    y_label: str,
    levels: Sequence[tuple[float, str]] = (),
) -> str:
    """Dots, and a named horizontal line at each level, as a Bland-Altman plot needs."""
    x_axis = _Axis.around(x for x, _ in points)
    y_axis = _Axis.around([y for _, y in points] + [y for y, _ in levels])
    dots = "".join(
        f'<circle cx="{x_axis.percent(x)}%" cy="{y_axis.down(y)}%" r="2.5"/>' for x, y in points
    )
    rules = "".join(
        f'<line class="level" x2="100%" y1="{y_axis.down(y)}%" y2="{y_axis.down(y)}%"/>'
        f'<text class="named" x="100%" y="{y_axis.down(y)}%" dy="-5">{escape(name)}</text>'
        for y, name in levels
    )
    plot = f'{_grid(x_axis, y_axis, _plain)}<g class="c0">{dots}</g>{rules}'
    return _figure(plot, x_label, y_label)


def _profile_chart(
    points: Sequence[tuple[float, float, int]],
    key: Iterable[tuple[str, int]],
    along: Unit,
    height: Unit,
) -> str:
    """Each point is a distance, a height, and the colour of the ground that leads to it."""
    x_axis = _Axis(0, points[-1][0], _step(points[-1][0], _DECIMAL_STEPS))
    y_axis = _Axis.around((y for _, y, _ in points), least_span=_LEAST_RELIEF_M / height.size)
    shapes = ""
    for colour, run in groupby(pairwise(points), lambda pair: pair[1][2]):
        first, *others = run
        ridge = [point[:2] for point in (*first, *(end for _, end in others))]
        shapes += f'<g class="c{colour}">{_paths(Line("", ridge, filled=True), x_axis, y_axis)}</g>'
    legend = "".join(f'<li><i class="c{colour}"></i>{escape(name)}</li>' for name, colour in key)
    plot = f'<svg viewBox="0 0 100 100" preserveAspectRatio="none">{shapes}</svg>'
    legend = f'<ul class="legend">{legend}</ul>'
    return _figure(
        _grid(x_axis, y_axis, _plain) + plot, along.name, f"Height, {height.name}", legend
    )


def _paths(line: Line, x_axis: _Axis, y_axis: _Axis) -> str:
    def through(points: Iterable[tuple[float, float]]) -> str:
        return " ".join(f"{x_axis.percent(x)},{y_axis.down(y)}" for x, y in points)

    areas, strokes = "", ""
    for _, stretch in groupby(line.spread, lambda spread: spread[1] is None):
        if edges := [(x, ends) for x, ends in stretch if ends]:
            around = [(x, ends[0]) for x, ends in edges] + [(x, ends[1]) for x, ends in edges[::-1]]
            areas += f"M{through(around)}Z"
    for _, group in groupby(line.points, lambda point: point[1] is None):
        if run := [(x, y) for x, y in group if y is not None]:
            strokes += f"M{through(run)}h0"  # so that a lone point shows as a dot
            if line.filled:
                areas += f"M{through([(run[0][0], y_axis.low), *run, (run[-1][0], y_axis.low)])}Z"
    kind = "line thin" if line.thin else "line"
    return f'<path class="area" d="{areas}"/><path class="{kind}" d="{strokes}"/>'


def _grid(x_axis: _Axis, y_axis: _Axis, name_x: Callable[[float], str]) -> str:
    return "".join(
        f'<line x2="100%" y1="{y_axis.down(y)}%" y2="{y_axis.down(y)}%"/>'
        f'<text class="y" x="-6" y="{y_axis.down(y)}%" dy="4">{_plain(y)}</text>'
        for y in y_axis.ticks()
    ) + "".join(
        f'<text x="{x_axis.percent(x)}%" y="100%" dy="18">{name_x(x)}</text>'
        for x in x_axis.ticks()
    )


def _figure(plot: str, x_label: str, y_label: str, legend: str = "") -> str:
    x_label, y_label = escape(x_label), escape(y_label)
    return (
        f"<figure><figcaption>{y_label}</figcaption>"
        f'<div class="plot"><svg role="img" aria-label="{y_label} against {x_label}">{plot}</svg>'
        f'</div><p class="x-label">{x_label}</p>{legend}</figure>'
    )
