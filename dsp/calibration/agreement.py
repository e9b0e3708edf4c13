"""How well a prediction agrees with measured VO2, in the statistics that the four papers use."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dsp.calibration.breaths import in_steps
from dsp.samples import Floats

FEWEST_PAIRS = 3
_LIMITS_SDS = 1.96  # Bland and Altman 1986
_NO_SPREAD = 1e-9


class Agreement(NamedTuple):
    """An error is predicted less measured. From `rmse` to `see` they have the values' unit."""

    n: int
    rmse: float
    mae: float  # what Niizeki et al. print as RMSE
    bias: float
    lower_limit: float
    upper_limit: float
    see: float  # Chen and Sun, equation 6: the SD of the errors
    r: float | None  # None if either never varies
    icc: float | None  # two-way, absolute agreement, single measures: ICC(2,1)
    ard: float  # Chen and Sun, equation 5: the mean of error over measured
    mpe_pct: float  # Chang et al.: the same in per cent
    r2: float | None = None  # Chang et al.'s coefficient of determination: the square of r
    slope: float | None = None  # Yamazaki et al., Figure 3: predicted on measured, through zero


def pairs(predicted: Floats, measured: Floats) -> tuple[Floats, Floats]:
    """From values each second, the means of each 5 s that has both."""
    predicted, measured = in_steps(predicted), in_steps(measured)
    both = np.isfinite(predicted + measured)
    return predicted[both], measured[both]


def _icc(predicted: Floats, measured: Floats) -> float | None:
    """Shrout and Fleiss 1979, for two raters."""
    n, errors = len(measured), predicted - measured
    rows = float(np.var(predicted + measured, ddof=1)) / 2
    residual = float(np.var(errors, ddof=1)) / 2
    raters = n * float(errors.mean()) ** 2 / 2
    whole = rows + residual + 2 * (raters - residual) / n
    return (rows - residual) / whole if whole > _NO_SPREAD else None


def agreement(predicted: Floats, measured: Floats) -> Agreement | None:
    """None with too few pairs."""
    if len(measured) < FEWEST_PAIRS:
        return None
    errors = predicted - measured
    bias, sd = float(errors.mean()), float(errors.std(ddof=1))
    both_vary = min(predicted.std(), measured.std()) > _NO_SPREAD
    r = float(np.corrcoef(predicted, measured)[0, 1]) if both_vary else None
    relative = float(np.mean(errors / measured))
    return Agreement(
        n=len(errors),
        rmse=math.sqrt(np.mean(errors**2)),
        mae=float(np.abs(errors).mean()),
        bias=bias,
        lower_limit=bias - _LIMITS_SDS * sd,
        upper_limit=bias + _LIMITS_SDS * sd,
        see=sd,
        r=r,
        icc=_icc(predicted, measured),
        ard=relative,
        mpe_pct=100 * relative,
        r2=None if r is None else r**2,
        slope=float(predicted @ measured / (measured @ measured)),
    )


class RepeatedLimits(NamedTuple):
    """In the unit of the errors."""

    lower_limit: float
    upper_limit: float
    within_sd: float  # of one person's errors
    between_sd: float  # of people's own biases


def repeated_limits(errors: Sequence[Floats]) -> RepeatedLimits | None:
    """From each person's errors, where the true value varies: Bland and Altman 2007, section 3.

    A one-way analysis of variance splits the errors. None with under two people, or no repeats.
    """
    people = [own for own in errors if len(own)]
    counts = np.array([len(own) for own in people])
    total, degrees = int(counts.sum()), len(people) - 1
    if degrees < 1 or total == len(people):
        return None
    means = np.array([own.mean() for own in people])
    bias = float(counts @ means) / total
    within = sum(float(own.var()) * len(own) for own in people) / (total - len(people))
    mean_square = float(counts @ (means - bias) ** 2) / degrees
    divisor = (total**2 - int(counts @ counts)) / (degrees * total)
    between = max(0.0, (mean_square - within) / divisor)  # chance can make the estimate negative
    reach = _LIMITS_SDS * math.sqrt(within + between)
    return RepeatedLimits(bias - reach, bias + reach, math.sqrt(within), math.sqrt(between))


def scores(predictions: Mapping[str, Floats], measured: Floats) -> dict[str, Agreement | None]:
    """Of each model, from values each second."""
    return {name: agreement(*pairs(values, measured)) for name, values in predictions.items()}
