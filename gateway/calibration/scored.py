"""One test, reduced to what its results are made of."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress

import numpy as np

from drivers.files.schedule import Stage
from dsp.calibration import inputs
from dsp.calibration.breaths import in_steps
from dsp.calibration.trial import ESTIMATE, Trial
from dsp.profile import Profile
from dsp.reading import MODEL_NAMES
from dsp.samples import Floats
from gateway.calibration import wording
from gateway.calibration.stages import LAST_S, StageMeans, recorded_stages, stage_means

MODELS = (ESTIMATE, *MODEL_NAMES)


@dataclass(frozen=True, slots=True)
class Scored:
    """Each series holds means of 5 s, with NaN for unknown."""

    mass_kg: float
    remarks: list[str]
    measured: Floats
    predicted: dict[str, Floats]
    missing: dict[str, str]  # why a model has no value beside the cart
    stages: list[StageMeans]
    participant: str = ""
    recording: str = ""
    line: int | None = None  # of the study's table
    levels: Mapping[str, str] = field(default_factory=dict)  # its row's cells, by their headings

    def pairs(self, model: str) -> tuple[Floats, Floats]:
        """Predicted and measured, wherever there are both."""
        both = np.isfinite(self.predicted[model] + self.measured)
        return self.predicted[model][both], self.measured[both]


def _remarks(
    trial: Trial, predictions: Mapping[str, Floats], scheduled: int, scored: int
) -> Iterator[str]:
    yield from wording.trial_lines(trial)
    has_chang = np.isfinite(predictions["chang_hr"]).any()
    if has_chang and all(not effort or effort.grade_pct is None for effort in trial.efforts):
        yield (
            "No grade is known, so Chang's models take their level row; give a schedule, or "
            "grade_pct with speed_m_s."
        )
    if scheduled > scored:
        yield (
            f"{scheduled - scored} of {scheduled} stages are left out of the results by stage: "
            "they last under a minute, or their last minute was not recorded and measured."
        )
    if scored and trial.overlap_s > 1.5 * LAST_S * trial.breaths:
        yield (
            "The cart's rows are minutes apart, so a stage's last minute is interpolated and "
            "mixed with its neighbours'; give the cart's breaths, or one row for each stage."
        )


def score_test(trial: Trial, profile: Profile, schedule: Sequence[Stage]) -> Scored:
    predictions = trial.predictions(profile)
    stages = stage_means(trial, predictions, schedule or recorded_stages(trial.seconds))
    beside = list(compress(trial.seconds, np.isfinite(trial.measured)))
    lacks = {
        model: inputs.lacking(inputs.OF_MODEL[model], beside, trial.wearer) for model in MODELS
    }
    return Scored(
        trial.wearer.mass_kg,
        list(_remarks(trial, predictions, len(schedule), len(stages))),
        in_steps(trial.measured),
        {model: in_steps(series) for model, series in predictions.items()},
        {model: reason for model, reason in lacks.items() if reason},
        stages,
    )
