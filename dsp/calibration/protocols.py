"""The treadmill protocols of the papers."""

from collections.abc import Iterator
from itertools import groupby, product
from typing import NamedTuple

_SLOW_KMH, _FAST_KMH = 2.5, 5.5
_UNIT_S = 20
# A period of the maximal sequence of x^6 + x^5 + 1. The paper does not print the one it used.
_SEQUENCE = "000001111110101011001101110110100100111000101111001010001100001"


class Stage(NamedTuple):
    length_s: int
    speed_kmh: float  # 0 is standing


_STANDING = Stage(180, 0.0)

# Niizeki et al., section 1.3. All are on the level.
PROTOCOLS: dict[str, tuple[Stage, ...]] = {
    "incremental": (_STANDING, *(Stage(240, kmh) for kmh in (2.5, 3.5, 4.5, 5.5, 6.5))),
    "pseudo-random": tuple(
        Stage(_UNIT_S * len(list(run)), _FAST_KMH if bit == "1" else _SLOW_KMH)
        for bit, run in groupby(_SEQUENCE)
    ),
    "step": (_STANDING, Stage(300, _SLOW_KMH), Stage(300, _FAST_KMH)),
}


class GradedStage(NamedTuple):
    length_s: int
    speed_kmh: float | None  # None is seated, off the treadmill
    grade_pct: int = 0
    label: str = ""
    gait: str = "walk"


# Yamazaki et al. let people choose their speeds. These are the means of their Table 3, by grade.
_PACES = ("slow", "moderate", "fast", "fastest")
_YAMAZAKI_KMH = {
    0: (3.0, 4.0, 5.0, 5.9),
    -5: (3.0, 4.0, 5.0),
    5: (3.1, 4.2, 5.2),
    -10: (2.9, 3.9, 4.8),
    10: (2.8, 3.8, 4.7),
    -15: (2.7, 3.7, 4.6),
    15: (2.5, 3.3, 4.1),
}
_YAMAZAKI_DAYS = ((0, -5, 5), (-10, 10), (-15, 15))
_CHANG_PACES = (("walk", 5.61), ("walk", 7.2), ("run", 7.2), ("run", 8.02))


def _yamazaki(*grades_pct: int) -> Iterator[GradedStage]:
    for grade_pct in grades_pct:
        if grade_pct != grades_pct[0]:
            yield GradedStage(1200, None, label="seated")
        yield GradedStage(180, 0.0, grade_pct, f"standing at {grade_pct} %")
        for pace, kmh in zip(_PACES, _YAMAZAKI_KMH[grade_pct], strict=False):
            yield GradedStage(180, kmh, grade_pct, f"{pace} at {grade_pct} %")


def _chang() -> Iterator[GradedStage]:
    """The paper took its twelve trials in a random order."""
    for index, (grade_pct, (gait, kmh)) in enumerate(product((0, 3, 6), _CHANG_PACES)):
        if index:
            yield GradedStage(240, 0.0, label="rest")
        yield GradedStage(420, kmh, grade_pct, f"{gait} {kmh:g} km/h at {grade_pct} %", gait)


SCHEDULES: dict[str, tuple[GradedStage, ...]] = {
    **{name: tuple(GradedStage(*one) for one in stages) for name, stages in PROTOCOLS.items()},
    "yamazaki": tuple(_yamazaki(*_YAMAZAKI_KMH)),
    **{f"yamazaki-{n}": tuple(_yamazaki(*day)) for n, day in enumerate(_YAMAZAKI_DAYS, 1)},
    "chang": tuple(_chang()),
}
