"""The figures of an agreement, for JSON and CSV, and as the cells of a table."""

from collections.abc import Iterable, Mapping
from typing import Any

from dsp.calibration.agreement import Agreement

UNKNOWN = "-"
# Each heading, its figure, and the figure's format.
_SCORE_COLUMNS = {
    "n": ("n", "d"),
    "RMSE": ("rmse", ".2f"),
    "MAE": ("mae", ".2f"),
    "Bias": ("bias", "+z.2f"),
    "Limits": ("limits", "+z.2f"),
    "r": ("r", "z.2f"),
    "ICC": ("icc", "z.2f"),
    "ARD": ("ard", "+z.3f"),
    "SEE": ("see", ".2f"),
    "MPE %": ("mpe_pct", "+z.1f"),
    "R2": ("r2", ".2f"),
    "Slope": ("slope", ".2f"),
}


def rounded(figures: Mapping[str, float | None]) -> dict[str, float | None]:
    return {key: value and round(value, 4) for key, value in figures.items()}


def figures_of(score: Agreement | None) -> dict[str, float | None]:
    """As JSON and CSV give them."""
    return rounded(score._asdict()) if score else dict.fromkeys(Agreement._fields) | {"n": 0}


def figure_rows(heading: str, named: Iterable[tuple[str, Mapping[str, Any]]]) -> list[list[str]]:
    def cell(figures: Mapping[str, Any], key: str, form: str) -> str:
        if key == "limits" and figures["lower_limit"] is not None:
            return f"{figures['lower_limit']:{form}} to {figures['upper_limit']:{form}}"
        return UNKNOWN if figures.get(key) is None else format(figures[key], form)

    return [[heading, *_SCORE_COLUMNS]] + [
        [name, *(cell(figures, *column) for column in _SCORE_COLUMNS.values())]
        for name, figures in named
    ]
