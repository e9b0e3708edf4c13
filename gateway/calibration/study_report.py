"""A study's results, as text and as one self-contained HTML page."""

from collections.abc import Sequence

import numpy as np

from dsp.calibration.trial import ESTIMATE
from gateway.calibration import result_tables
from gateway.calibration._plots import bland_altman, points
from gateway.calibration.result_tables import Shown
from gateway.calibration.results import Row, energy_rows
from gateway.calibration.scored import Scored
from gateway.calibration.study import Study
from gateway.export.charts import Line, line_chart
from gateway.export.document import document, note, paragraph, section, table
from gateway.export.report import BLUE, BROWN, TITLES, VO2_UNIT
from gateway.version import version

_METHOD = (
    "Model less measured, on means of 5 s, in mL/kg/min. "
    "Pooled limits are Bland and Altman's for repeated measures."
)


def _html(shown: Shown) -> str:
    caption = paragraph(shown.caption) if shown.caption else ""
    return caption + table(shown.cells[0], shown.cells[1:]) + "".join(map(note, shown.notes))


def _pooled(rows: Sequence[Row]) -> list[Row]:
    return [row for row in rows if row["participant"] is None]


def _overview(study: Study, rows: Sequence[Row], groups: Sequence[Row]) -> list[Shown]:
    return [
        result_tables.by_model("Pooled", _pooled(rows)),
        *result_tables.in_brief(groups),
        result_tables.energy(energy_rows(study.tests)),
    ]


def study_text(study: Study, rows: Sequence[Row], groups: Sequence[Row]) -> str:
    people = [result_tables.participants(rows, row["model"]) for row in _pooled(rows) if row["n"]]
    texts = [shown.text for shown in (*people, *_overview(study, rows, groups))]
    return "\n\n".join([f"vo2-gateway {version()}\n{_METHOD}", *texts])


def _model_section(study: Study, rows: Sequence[Row], pooled: Row) -> str:
    pairs = (test.pairs(pooled["model"]) for test in study.tests)
    predicted, measured = map(np.concatenate, zip(*pairs, strict=True))
    people = result_tables.participants(rows, pooled["model"])
    return section(
        TITLES[pooled["model"]], bland_altman(predicted, measured, pooled), _html(people)
    )


def _test_section(test: Scored) -> str:
    lines = [
        Line("Measured", points(test.measured), BROWN, thin=True),
        Line(TITLES[ESTIMATE], points(test.predicted[ESTIMATE]), BLUE),
    ]
    chart = line_chart(lines, y_label=f"VO₂, {VO2_UNIT}")
    heading = f"{test.participant}, line {test.line}: {test.recording}"
    return section(heading, *map(paragraph, test.remarks), chart)


def study_report(title: str, study: Study, rows: Sequence[Row], groups: Sequence[Row]) -> str:
    return document(
        "Validation",
        title,
        section(
            "All participants", paragraph(_METHOD), *map(_html, _overview(study, rows, groups))
        ),
        section("Left out", *map(paragraph, study.failures)) if study.failures else "",
        *(_model_section(study, rows, pooled) for pooled in _pooled(rows) if pooled["n"]),
        section("Each stage and group", *map(_html, result_tables.in_full(groups))),
        *map(_test_section, study.tests),
    )
