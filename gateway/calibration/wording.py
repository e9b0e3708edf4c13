"""A trial, its fits and its scores in words and tables, for the terminal and the report alike."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from dsp.calibration.agreement import Agreement
from dsp.calibration.calibrate import Calibration
from dsp.calibration.dynamics import Dynamics
from dsp.calibration.offset import SEARCH_S
from dsp.calibration.terms import Finding
from dsp.calibration.trial import ESTIMATE, Alignment, Trial
from dsp.models.niizeki import STEP_S
from gateway.calibration.scores import figure_rows, figures_of
from gateway.clock.text import clock

Rows = list[list[str]]  # the first is the header

_SHOWN_HZ = (0.005, 0.01, 0.02, 0.04)


def _offset_line(alignment: Alignment) -> str:
    offset_s, is_given, match = alignment
    line = f"Clock offset: {offset_s:z.0f} s"
    if is_given:
        return f"Clock offset: {offset_s:zg} s, as given."
    if match is None:
        return (
            f"{line}, assumed. No changes of effort within {SEARCH_S // 60} min match the "
            "measured VO2; give --offset if the clocks differ."
        )
    if match.is_own_delay:
        return (
            f"{line}. VO2 follows the effort (r = {match.r:.2f}) with a delay of {match.late_s} s, "
            "which may be the wearer's own."
        )
    return f"{line}, found (r = {match.r:.2f}) and added to the cart's times."


def trial_lines(trial: Trial) -> list[str]:
    if trial.stage_means:
        offset_s, is_given, _ = trial.alignment
        how = "as given" if is_given else "assumed; give --offset if the clocks differ"
        return [
            f"Measured VO2: {trial.breaths} values, of which {trial.stage_means} are each taken as "
            "the mean of a stage's last minute. Every figure, energy too, is of those minutes.",
            f"Clock offset: {offset_s:zg} s, {how}.",
        ]
    return [
        f"Measured VO2: {trial.breaths} values, of which {trial.bad_breaths} dropped as bad "
        f"breaths; {clock(trial.overlap_s)} beside the recording.",
        _offset_line(trial.alignment),
    ]


def dynamics_line(dynamics: Dynamics | str) -> str:
    if isinstance(dynamics, str):
        return f"keeps the group's model: {dynamics}"
    arx = dynamics.model.arx
    useful_hz = dynamics.response.useful_hz
    return (
        f"ARX of orders n = {len(arx.a)}, m = {len(arx.b)} and delay {arx.delay * STEP_S} s, "
        f"stable; gain {1000 * arx.gain:.1f} mL/kg/min per g; "
        + (f"coherent up to {useful_hz:.3f} Hz" if useful_hz else "coherence is low throughout")
    )


def response_rows(dynamics: Dynamics) -> Rows:
    frequency_hz, gain, phase_deg, coherence = dynamics.response
    rows = [["Frequency, Hz", "Gain per g", "Phase, degrees", "Coherence"]]
    for at_hz in _SHOWN_HZ:
        if at_hz >= frequency_hz[0]:
            values = (
                np.interp(at_hz, frequency_hz, v) for v in (1000 * gain, phase_deg, coherence)
            )
            rows.append([f"{at_hz:g}", *map(format, values, (".1f", ".0f", ".2f"))])
    return rows


def remark(finding: Finding) -> str:
    if finding.kept_because:
        return f"keeps its default: {finding.kept_because}"
    return f"fitted, standard error {finding.standard_error:.2g}; default {finding.default:.4g}"


def fitted_rows(calibration: Calibration) -> Rows:
    return [["Term", "Fitted", "Standard error", "Default"]] + [
        [f"{fit.model} {name}", f"{value:.4g}", f"{error:.2g}", f"{default:.4g}"]
        for fit in calibration.fits
        for name, default, value, error, kept_because in fit.findings
        if not kept_because
    ]


def kept_lines(calibration: Calibration) -> Iterator[str]:
    """One line for each group of a model's terms that keep their default for the same reason."""
    for fit in calibration.fits:
        for reason in dict.fromkeys(f.kept_because for f in fit.findings if f.kept_because):
            names = [finding.name for finding in fit.findings if finding.kept_because == reason]
            whole = len(names) == len(fit.findings)
            yield f"{fit.model}{'' if whole else ' ' + ', '.join(names)}: {reason}"


def score_rows(scores: Mapping[str, Agreement | None]) -> Rows:
    named = ((name, one._asdict() if one else figures_of(None)) for name, one in scores.items())
    return figure_rows("Model", named)


def gain_rows(
    before: Mapping[str, Agreement | None], after: Mapping[str, Agreement | None]
) -> Rows:
    return [["RMSE on this data, mL/kg/min", "Default", "Calibrated"]] + [
        [name, f"{old.rmse:.2f}", f"{new.rmse:.2f}"]
        for name, old in before.items()
        if old and (new := after[name])
    ]


def left_out_rows(calibration: Calibration) -> Rows:
    judged = {fit.model: fit.left_out for fit in calibration.fits}
    if isinstance(calibration.dynamics, Dynamics):
        judged = {"niizeki": calibration.dynamics.left_out} | judged
    return [["RMSE on data left out of each fit", "Default", "Fitted", "Written"]] + [
        [name, f"{it.default:.2f}", f"{it.fitted:.2f}", "default" if it.kept_because else "fitted"]
        for name, it in judged.items()
        if it
    ]


def worse_lines(
    before: Mapping[str, Agreement | None], after: Mapping[str, Agreement | None]
) -> Iterator[str]:
    for name, old in before.items():
        if old and (new := after[name]) and round(new.rmse, 2) > round(old.rmse, 2):
            tables = "[estimate] and [pulse_line]" if name == ESTIMATE else f"[{name}]"
            yield (
                f"{name}: over the whole recording the default does better ({old.rmse:.2f} against "
                f"{new.rmse:.2f}). The fit holds only for the kind of effort that it was made on; "
                f"for any other, delete {tables} from the profile."
            )


def as_text(rows: Sequence[Sequence[str]]) -> str:
    """The first column is set to the left and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    )
