"""The stages of a test: as a treadmill's samples, and as the means of their last minutes."""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from drivers.files.schedule import Stage
from dsp.calibration import inputs
from dsp.calibration.trial import Trial
from dsp.samples import Block, Channel, Floats
from dsp.signals.second import Second

LAST_S = 60
_LEAST_S = LAST_S // 2  # of it, in which a model and the cart must both have a value


class StageMeans(NamedTuple):
    """Of a stage's last minute, in mL/kg/min."""

    stage: Stage  # with a label and an end
    measured: float
    pairs: dict[str, tuple[float, float]]  # predicted and measured, over the seconds with both
    missing: dict[str, str]  # why the other models have none


def belt_blocks(schedule: Sequence[Stage], until_s: float) -> list[Block]:
    """The speed and the grade for each second, as if the treadmill had logged them."""
    blocks = []
    for start_s, end_s, speed_m_s, grade_pct, _ in schedule:
        if speed_m_s is not None:
            times_s = np.arange(max(start_s, 0.0), min(end_s, until_s))
            blocks.append(Block(Channel.SPEED_M_S, times_s, np.full(len(times_s), speed_m_s)))
            blocks.append(Block(Channel.GRADE_PCT, times_s, np.full(len(times_s), grade_pct)))
    return blocks


def recorded_stages(seconds: Sequence[Second]) -> list[Stage]:
    """Each stretch in which the recording's own speed and grade stay the same."""
    stages, start_s = [], 0
    for belt, run in groupby(second.belt for second in seconds):
        end_s = start_s + len(list(run))
        if belt:
            stages.append(Stage(start_s, end_s, *belt, ""))
        start_s = end_s
    return stages


def _label(stage: Stage) -> str:
    if stage.speed_m_s is None:
        return "off the treadmill"
    kmh = round(3.6 * stage.speed_m_s, 2)
    return f"{kmh:g} km/h at {stage.grade_pct:zg} %" if kmh else "standing"


def stage_means(
    trial: Trial, predictions: Mapping[str, Floats], stages: Sequence[Stage]
) -> list[StageMeans]:
    """Of the stages that last a minute or more, and whose last minute the cart measured."""
    always_lacks = {model: trial.lacks(*inputs.OF_MODEL[model]) for model in predictions}
    found = []
    for stage in stages:
        end_s = round(stage.end_s) if stage.end_s < math.inf else len(trial.seconds)
        last = slice(end_s - LAST_S, end_s)
        is_measured = np.isfinite(measured := trial.measured[last])
        if last.start < max(round(stage.start_s), 0) or is_measured.sum() < _LEAST_S:
            continue
        pairs, missing = {}, {}
        for model, predicted in predictions.items():
            both = is_measured & np.isfinite(predicted[last])
            if both.sum() >= _LEAST_S:
                pairs[model] = float(predicted[last][both].mean()), float(measured[both].mean())
            else:
                lacks = always_lacks[model] or inputs.lacking(
                    inputs.OF_MODEL[model], trial.seconds[last], trial.wearer
                )
                missing[model] = lacks or f"needs its inputs for {_LEAST_S} s of the last minute"
        whole = stage._replace(end_s=end_s, label=stage.label or _label(stage))
        found.append(StageMeans(whole, float(measured[is_measured].mean()), pairs, missing))
    return found
