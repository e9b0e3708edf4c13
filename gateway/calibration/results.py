"""The tables of results, as rows for CSV and JSON. The columns of each stand beside it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from dsp import body
from dsp.calibration.agreement import (
    FEWEST_PAIRS,
    Agreement,
    RepeatedLimits,
    agreement,
    repeated_limits,
)
from dsp.models.niizeki import STEP_S
from dsp.samples import Floats
from gateway.calibration.scored import MODELS, Scored
from gateway.calibration.scores import figures_of, rounded
from gateway.calibration.stages import StageMeans
from gateway.version import version

Row = dict[str, Any]
Item = TypeVar("Item")

# What the values of a pair are: means of that time, or a test's energy.
STEPS, MINUTES, LAST_MINUTES, TOTALS = "5 s", "minute", "last minute", "total kcal"
_NO_PAIRS = "needs its inputs at the same time as the cart's values"


class _Part(NamedTuple):
    """What one test, or one stage of it, adds to a model's agreement."""

    participant: str
    predicted: Floats
    measured: Floats
    missing: str | None


_Member = Callable[[str], _Part]  # of a group: gives its part for a model


def _why_incomplete(figures: Mapping[str, Any], parts: Sequence[_Part]) -> str | None:
    if not figures["n"]:
        return ", or ".join(dict.fromkeys(part.missing or _NO_PAIRS for part in parts))
    if figures["n"] < FEWEST_PAIRS:
        return f"needs {FEWEST_PAIRS} pairs for any figure but the bias"
    reasons = (
        "needs two participants for its limits" if figures["lower_limit"] is None else None,
        "needs values that vary for r and ICC" if figures["r"] is None else None,
    )
    return "; ".join(filter(None, reasons)) or None


def _figures(parts: Sequence[_Part], *, is_pooled: bool) -> Row:
    """Pooled limits allow for each participant's repeated measures."""
    predicted = np.concatenate([part.predicted for part in parts])
    measured = np.concatenate([part.measured for part in parts])
    figures: Row = figures_of(agreement(predicted, measured)) | {"n": len(measured)}
    if len(measured):
        means = {"measured_mean": measured.mean(), "predicted_mean": predicted.mean()}
        means["bias"] = (predicted - measured).mean()
        figures |= rounded({name: float(mean) for name, mean in means.items()})
    if is_pooled:
        errors: dict[str, list[float]] = defaultdict(list)
        for part in parts:
            errors[part.participant] += (part.predicted - part.measured).tolist()
        figures["participants"] = sum(map(bool, errors.values()))
        if len(measured) > figures["participants"]:
            limits = repeated_limits(list(map(np.array, errors.values())))
            figures |= (
                rounded(limits._asdict()) if limits else dict.fromkeys(RepeatedLimits._fields)
            )
    return figures | {"missing": _why_incomplete(figures, parts), "version": version()}


def _steps(test: Scored, model: str) -> _Part:
    return _Part(test.participant, *test.pairs(model), test.missing.get(model))


def _minutes(test: Scored, model: str) -> _Part:
    steps = 60 // STEP_S
    both = np.array([test.predicted[model], test.measured])
    means = both[:, : both.shape[1] // steps * steps].reshape(2, -1, steps).mean(axis=2)
    predicted, measured = means[:, np.isfinite(means).all(axis=0)]
    return _Part(test.participant, predicted, measured, test.missing.get(model))


def _kcal(test: Scored, steps: Floats) -> float:
    return body.kcal_min(float(np.nansum(steps)), test.mass_kg) * STEP_S / 60


def _total(test: Scored, model: str) -> _Part:
    predicted, measured = (
        np.array([_kcal(test, steps)] if len(steps) else []) for steps in test.pairs(model)
    )
    return _Part(test.participant, predicted, measured, test.missing.get(model))


def _last_minute(test: Scored, means: StageMeans, model: str) -> _Part:
    predicted, measured = np.reshape(means.pairs.get(model, ()), (2, -1))
    return _Part(test.participant, predicted, measured, means.missing.get(model))


def _grouped(named: Iterable[tuple[str | None, Item]]) -> dict[str, list[Item]]:
    """In the order of first mention. Names that differ only in letter case are one."""
    groups: dict[str, list[Item]] = defaultdict(list)
    spellings: dict[str, str] = {}
    for name, item in named:
        if name is not None:
            groups[spellings.setdefault(name.casefold(), name)].append(item)
    return groups


_MEANS = ("measured_mean", "predicted_mean")
# These come last, so that the columns of a release keep their places.
_LATER_FIGURES = ("r2", "slope", *_MEANS, "missing")
_FIGURES = (
    *(key for key in Agreement._fields if key not in _LATER_FIGURES),
    "within_sd",
    "between_sd",
)
AGREEMENT_COLUMNS = (
    *("participant", "model", "participants"),
    *(*_FIGURES, "version", *_LATER_FIGURES),
)


def agreement_rows(tests: Sequence[Scored]) -> list[Row]:
    """For each model, a row for each participant, then the pooled one, which names none."""
    people: dict[str | None, Sequence[Scored]] = {}
    people |= _grouped((test.participant, test) for test in tests).items()
    return [
        dict.fromkeys(AGREEMENT_COLUMNS)
        | {"participant": name, "model": model}
        | _figures([_steps(test, model) for test in own], is_pooled=name is None)
        for model in MODELS
        for name, own in (people | {None: tests}).items()
    ]


def model_rows(test: Scored) -> list[Row]:
    """Of a test by itself, a row for each model."""
    return [
        {"model": model, **dict.fromkeys(_MEANS)} | _figures([_steps(test, model)], is_pooled=False)
        for model in MODELS
    ]


GROUP_COLUMNS = (
    *("by", "level", "pairs_of", "model", "participants"),
    *(*_FIGURES, *_LATER_FIGURES, "version"),
)


class _Group(NamedTuple):
    by: str
    level: str | None  # None for all of them together
    pairs_of: str
    members: Sequence[_Member]


def _groups(by: str, pairs_of: str, named: Iterable[tuple[str | None, _Member]]) -> list[_Group]:
    return [_Group(by, level, pairs_of, own) for level, own in _grouped(named).items()]


def _stage_groups(tests: Sequence[Scored]) -> list[_Group]:
    stages = [(m.stage, partial(_last_minute, test, m)) for test in tests for m in test.stages]
    if not stages:
        return []
    walked = sorted(
        (one for one in stages if one[0].speed_m_s), key=lambda one: one[0].grade_pct or 0
    )
    return [
        *_groups("stage", LAST_MINUTES, ((stage.label, member) for stage, member in stages)),
        _Group("stage", None, LAST_MINUTES, [member for _, member in stages]),
        *_groups(
            "grade", LAST_MINUTES, ((f"{one.grade_pct:zg} %", member) for one, member in walked)
        ),
    ]


def group_rows(tests: Sequence[Scored], headings: Sequence[str]) -> list[Row]:
    """Agreement by stage, grade, minute and energy, and by those columns of the study's table."""
    groups = _stage_groups(tests)
    for heading in headings:
        levels = ((test.levels.get(heading), partial(_steps, test)) for test in tests)
        groups += _groups(heading, STEPS, levels)
    groups.append(_Group("minute", None, MINUTES, [partial(_minutes, test) for test in tests]))
    groups.append(_Group("energy", None, TOTALS, [partial(_total, test) for test in tests]))
    return [
        dict.fromkeys(GROUP_COLUMNS)
        | {"by": by, "level": level, "pairs_of": pairs_of, "model": model}
        | _figures([member(model) for member in members], is_pooled=len(tests) > 1)
        for by, level, pairs_of, members in groups
        for model in MODELS
    ]


def _named(test: Scored) -> Row:
    return {"participant": test.participant, "recording": test.recording, "line": test.line}


ENERGY_COLUMNS = (
    *("participant", "recording", "line", "model", "compared_s"),
    *("measured_kcal", "predicted_kcal", "error_kcal", "error_pct", "missing", "version"),
)


def energy_rows(tests: Sequence[Scored]) -> Iterator[Row]:
    """Each test's gross energy, over the time in which both the model and the cart have values."""
    for test in tests:
        for model in MODELS:
            predicted, measured = test.pairs(model)
            row = dict.fromkeys(ENERGY_COLUMNS) | _named(test)
            row |= {"model": model, "compared_s": STEP_S * len(measured), "version": version()}
            if not len(measured):
                yield row | {"missing": test.missing.get(model, _NO_PAIRS)}
                continue
            ours, theirs = _kcal(test, predicted), _kcal(test, measured)
            energy = {"measured_kcal": theirs, "predicted_kcal": ours, "error_kcal": ours - theirs}
            yield row | rounded(energy | {"error_pct": 100 * (ours / theirs - 1)})


STAGE_COLUMNS = (
    *("participant", "recording", "line", "stage", "start_s", "end_s", "speed_m_s", "grade_pct"),
    *("measured", *MODELS, "version"),
)


def stage_rows(tests: Sequence[Scored]) -> Iterator[Row]:
    """The means of each stage's last minute."""
    for test in tests:
        for stage, measured, pairs, _ in test.stages:
            numbers = stage._asdict() | {"measured": measured}
            numbers |= {model: pairs[model][0] if model in pairs else None for model in MODELS}
            named = _named(test) | {"stage": numbers.pop("label")}
            yield named | rounded(numbers) | {"version": version()}


SERIES_COLUMNS = ("participant", "recording", "elapsed_s", "measured", *MODELS, "version", "line")


def series_rows(tests: Sequence[Scored]) -> Iterator[Row]:
    for test in tests:
        columns = np.column_stack([test.measured, *(test.predicted[name] for name in MODELS)])
        for step, values in enumerate(columns.round(3).tolist(), 1):
            known = (None if np.isnan(value) else value for value in values)
            row = _named(test) | {"elapsed_s": step * STEP_S, "version": version()}
            yield row | dict(zip(("measured", *MODELS), known, strict=True))
