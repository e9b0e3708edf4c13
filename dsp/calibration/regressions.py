"""Fits the published equations that have no dynamics: Yamazaki's, Chen and Sun's, and Chang's."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import numpy as np

from dsp import body
from dsp.calibration.breaths import Mask
from dsp.calibration.inputs import ACCELERATION, CLIMB, OF_MODEL
from dsp.calibration.terms import Fit, Term, fit_terms, unless_enough
from dsp.calibration.trial import Trial, at_steps, lasting
from dsp.estimate.demand import Effort
from dsp.models import chang, chen, freedson, yamazaki
from dsp.models.niizeki import STEP_S
from dsp.samples import Floats
from dsp.signals.height.climb import Climb

Inputs = TypeVar("Inputs")

_LEVEL = Climb(altitude_m=0, change_m=0, vertical_m_min=0, on_foot_m_min=0, counted_m=0)
_LEAST_CLIMB_M_MIN = 2.0  # more than a barometer's noise, or the weather
_PAUSE_S = 10  # a shorter one is part of the walk
_GRADE_REACH_PCT = 1.5  # halfway to Chang's next row


def _paired(
    trial: Trial, inputs: Sequence[Inputs | None], also: Mask | None = None
) -> tuple[list[Inputs], Floats]:
    """A model's inputs and measured VO2, at each 5 s that has both and has settled."""
    present = np.array([one is not None for one in inputs])
    measured = trial.smoothed()
    usable = at_steps(lasting(present if also is None else present & also)) & ~np.isnan(measured)
    picked = zip(inputs[STEP_S - 1 :: STEP_S], usable, strict=True)
    return [one for one, is_usable in picked if is_usable and one is not None], measured[usable]


def _needs(rows: Sequence[Inputs], test: Callable[[Inputs], bool], what: str) -> str | None:
    return unless_enough(STEP_S * sum(map(test, rows)), what)


def fit_yamazaki(trial: Trial) -> Fit:
    seconds = trial.seconds
    if not any(second.climb for second in seconds):
        seconds = [second._replace(climb=_LEVEL) for second in seconds]
    rows, measured = _paired(trial, list(map(yamazaki.LastMinute(), seconds)))
    no_motion = trial.lacks(ACCELERATION)
    no_climb = no_motion or trial.lacks(CLIMB)
    walking = no_motion or _needs(rows, lambda row: row.vm > 4 * yamazaki.RESTING_VM, "of walking")
    up = no_climb or _needs(rows, lambda row: row.up_m > _LEAST_CLIMB_M_MIN, "of climbing")
    down = no_climb or _needs(rows, lambda row: -row.down_m > _LEAST_CLIMB_M_MIN, "of descent")
    k = yamazaki.Coefficients()
    terms = [
        Term("k1", k.k1, (0.005, 0.2), 0.01, walking),
        Term("k2", k.k2, (0.2, 4.0), 0.3, up),
        Term("k3", k.k3, (-1.0, 2.0), 0.2, down),
    ]

    def predict(values: Mapping[str, float]) -> Floats:
        own = yamazaki.Coefficients(**values)
        return np.array([yamazaki.vo2_ml_kg_min(row, own) for row in rows])

    return fit_terms("yamazaki", terms, predict, measured)


def fit_chen(trial: Trial) -> tuple[Fit, Fit]:
    """The linear model, and the nonlinear."""
    wearer, window = trial.wearer, chen.LastThreeMinutes()
    rows, measured = _paired(trial, [window(second.motion) for second in trial.seconds])
    moving = trial.lacks(ACCELERATION) or _needs(rows, lambda row: row.v > 1, "of walking")
    resting = body.vo2_ml_kg_min(chen.resting_kcal_min(wearer), wearer.mass_kg)
    per_kj_min = body.vo2_ml_kg_min(1 / body.KJ_PER_KCAL, wearer.mass_kg)

    def gross(model: chen.Linear | chen.Nonlinear) -> Floats:
        return np.array([resting + per_kj_min * model.active_kj_min(row) for row in rows])

    linear, nonlinear = chen.Linear.general(wearer), chen.Nonlinear.general(wearer)
    linear_terms = [
        Term("b", linear.b, (0.0, 8.0), 0.3, moving),
        Term("a", linear.a, (-2.0, 8.0), 0.3, moving),
    ]
    nonlinear_terms = [
        Term("b", nonlinear.b, (0.0, 30.0), 1.0, moving),
        Term("p2", nonlinear.p2, (0.05, 2.0), 0.15, moving),
        Term("a", nonlinear.a, (0.0, 30.0), 1.0, moving),
        Term("p1", nonlinear.p1, (0.05, 2.0), 0.15, moving),
    ]
    return (
        fit_terms("chen_linear", linear_terms, lambda v: gross(chen.Linear(**v)), measured),
        fit_terms(
            "chen_nonlinear", nonlinear_terms, lambda v: gross(chen.Nonlinear(**v)), measured
        ),
    )


def _is_idle(effort: Effort | None, minute: freedson.Counts | None) -> bool:
    if effort:
        return effort.activity in ("resting", "carried")
    return not minute or minute.vector_cpm <= freedson.THRESHOLD_CPM


def fit_chang(trial: Trial, model: str, published: chang.Regression, *, reserve: bool) -> list[Fit]:
    """One regression for each of the paper's grades, on the walking done near that grade."""
    counts, window = freedson.LastMinute(), chang.LastMinute()
    minutes = [counts(second.counts) for second in trial.seconds]
    inputs = [
        window(minute, second.hr_bpm, effort and effort.grade_pct)
        for minute, second, effort in zip(minutes, trial.seconds, trial.efforts, strict=True)
    ]
    # The paper's equations say nothing of rest.
    idle = np.array(list(map(_is_idle, trial.efforts, minutes)), dtype=bool)
    rows, measured = _paired(trial, inputs, ~lasting(idle, _PAUSE_S))
    resting_bpm = trial.wearer.resting_hr_bpm if reserve else 0.0
    no_input = trial.lacks(*OF_MODEL["chang_hrr" if reserve else "chang_hr"])

    def at_grade(grade_pct: float, default: chang.Row) -> Fit:
        is_near = [abs(row.grade_pct - grade_pct) <= _GRADE_REACH_PCT for row in rows]
        near = [row for row, keep in zip(rows, is_near, strict=True) if keep]
        walking = f"of walking at {grade_pct:g} % with a pulse"
        lacking = no_input or unless_enough(STEP_S * len(near), walking)
        terms = [
            Term("constant", default.constant, (-0.3, 0.3), 0.01, lacking),
            Term("per_count", default.per_count, (0.0, 5e-5), 4e-6, lacking),
            Term("per_beat", default.per_beat, (0.0, 3e-3), 2e-4, lacking),
            Term("per_kg", default.per_kg, (-1.0, 1.0), 1e-4, lacking or "one wearer has one mass"),
        ]

        def predict(values: Mapping[str, float]) -> Floats:
            own, mass_kg, zero_bpm = chang.Row(**values), trial.wearer.mass_kg, resting_bpm or 0
            kcal = [own.kcal_kg_min(r.vector_cpm, mass_kg, r.hr_bpm - zero_bpm) for r in near]
            return np.array([body.vo2_ml_kg_min(kcal_kg_min, 1.0) for kcal_kg_min in kcal])

        name = f"{model}.grade_{grade_pct:g}"
        return fit_terms(name, terms, predict, measured[np.array(is_near, dtype=bool)])

    return [at_grade(*row) for row in zip(chang.GRADES_PCT, published.rows, strict=True)]
