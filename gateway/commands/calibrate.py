"""`calibrate`: fits the wearer's own models to measured VO2, and writes a profile and a report."""

from __future__ import annotations

import argparse
import logging
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from drivers.errors import InputError
from gateway import overrides
from gateway.commands._outputs import check_outputs
from gateway.commands.trial_options import add_trial_arguments, load_trial

if TYPE_CHECKING:
    from dsp.calibration.calibrate import Calibration

log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_trial_arguments(parser)
    parser.add_argument(
        "--output", type=Path, required=True, metavar="PROFILE", help="the profile to write"
    )
    parser.add_argument(
        "--report", type=Path, metavar="FILE", help="the HTML report (default: beside the profile)"
    )


def _remarks(calibration: Calibration) -> dict[str, str]:
    from gateway.calibration import wording

    return {"niizeki": wording.dynamics_line(calibration.dynamics)} | {
        f"{fit.model}.{finding.name}": wording.remark(finding)
        for fit in calibration.fits
        for finding in fit.findings
    }


def run(arguments: argparse.Namespace) -> int:
    from dsp.calibration.agreement import scores
    from dsp.calibration.calibrate import calibrate
    from dsp.calibration.dynamics import Dynamics
    from dsp.profile import Profile
    from gateway.calibration import wording
    from gateway.calibration.report import calibration_report
    from gateway.export.output import output
    from gateway.version import version
    from gateway.wearers.profile_file import profile_text

    profile_path = arguments.output
    report_path = arguments.report or profile_path.parent / f"{profile_path.stem}.html"
    inputs = [Path(arguments.path), arguments.measured, vars(arguments).get("schedule")]
    check_outputs([*inputs, arguments.config], [profile_path, report_path])
    if arguments.profile:
        log.warning("--profile is not used: a calibration starts from the published values")
    trial = load_trial(arguments, overrides.config_from(arguments))
    calibration = calibrate(trial)
    if calibration.profile == Profile() and not any(fit.left_out for fit in calibration.fits):
        raise InputError(
            f"nothing can be fitted to these {trial.overlap_s} s of measured VO2 "
            f"({next(wording.kept_lines(calibration))}); check the unit of VO2, or record a "
            "schedule from `vo2-gateway protocol`"
        )
    predictions = trial.predictions(Profile()), trial.predictions(calibration.profile)
    before, after = (scores(each, trial.measured) for each in predictions)

    wearer = trial.wearer
    subject = (
        f"{wearer.sex}, {wearer.age:g} years, {wearer.mass_kg:g} kg, {wearer.height_cm:g} cm, "
        f"sensor at the {wearer.placement}; from {Path(arguments.path).name} and "
        f"{arguments.measured.name}"
    )
    about = [
        "A vo2-gateway profile. What it leaves out keeps its default.",
        f"Wearer: {subject}.",
        *wording.trial_lines(trial),
    ]
    profile = replace(calibration.profile, wearer=wearer)
    with output(profile_path) as profile_out, output(report_path) as report_out:
        profile_out.write(profile_text(profile, about, _remarks(calibration), version()))
        report_out.write(
            calibration_report(subject, trial, calibration, predictions, (before, after))
        )

    print(*wording.trial_lines(trial), sep="\n")
    print(f"\nniizeki: {wording.dynamics_line(calibration.dynamics)}")
    if isinstance(calibration.dynamics, Dynamics):
        print(wording.as_text(wording.response_rows(calibration.dynamics)))
    print(f"\n{wording.as_text(wording.fitted_rows(calibration))}")
    print("\nKept at the default:")
    print(*(f"  {line}" for line in wording.kept_lines(calibration)), sep="\n")
    print(f"\n{wording.as_text(wording.left_out_rows(calibration))}")
    print(f"\n{wording.as_text(wording.gain_rows(before, after))}")
    for line in wording.worse_lines(before, after):
        print(line)
    log.info(
        "Wrote %s and %s. To use the profile, give it to --profile.", profile_path, report_path
    )
    return 0
