"""The profile on disk: TOML that a person can read and edit, and that every release must open."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, field_validator, model_validator

from drivers.errors import InputError
from dsp.arx import ArxModel
from dsp.estimate.costs import STANDING
from dsp.estimate.personal_terms import PersonalTerms
from dsp.estimate.pulse_line import PulseLine
from dsp.models import chang, chen, niizeki, yamazaki
from dsp.profile import Profile
from dsp.wearer import Placement, Sex, Wearer
from gateway.settings.table import within
from gateway.settings.tables import AnyCase
from gateway.settings.toml_file import read_toml, validated

VERSION = 2  # which added `software` and [wearer]
_MOST_ARX_TERMS = 50
_LARGEST_GAIN = 1.0  # mL/kg/min for each mg, over ten times any in the paper


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    def given(self) -> dict[str, Any]:
        return self.model_dump(exclude_none=True)


class _Wearer(_Table):
    mass_kg: float
    height_cm: float
    age: float
    sex: Annotated[Sex, AnyCase]
    placement: Annotated[Placement, AnyCase] = "waist"


class _Estimate(_Table):
    standing_ml_kg_min: Annotated[float | None, within(1, 15)] = None
    level_gain: Annotated[float | None, within(0.1, 5)] = None
    slope_gain: Annotated[float | None, within(0.1, 5)] = None
    lag_s: Annotated[float | None, within(1, 300)] = None


class _PulseLine(_Table):
    vo2_at_100_bpm: Annotated[float, within(-50, 100)]
    vo2_per_beat: Annotated[float, within(0.01, 5)]
    level_variance: Annotated[float, within(0, 10_000)]
    slope_variance: Annotated[float, within(0, 10)]
    covariance: Annotated[float, within(-100, 100)] = 0.0

    @model_validator(mode="after")
    def _is_a_covariance(self) -> Self:
        if self.covariance**2 > self.level_variance * self.slope_variance:
            raise ValueError("has a covariance too large for its variances; set it to 0")
        return self


class _Niizeki(_Table):
    a: list[float]
    b: list[float]
    delay: Annotated[int, within(0, 24)] = 0
    offset_ml_kg_min: Annotated[float, within(-1000, 1000)]

    @field_validator("a", "b")
    @classmethod
    def _is_stable(cls, terms: list[float], info: Any) -> list[float]:
        if not 0 < len(terms) <= _MOST_ARX_TERMS or not all(abs(term) < 1e6 for term in terms):
            raise ValueError(f"must hold 1 to {_MOST_ARX_TERMS} ordinary numbers")
        if info.field_name == "a" and np.abs(np.roots([1, *terms])).max() > 0.9999:
            raise ValueError("makes an unstable model; calibrate again, or delete [niizeki]")
        return terms

    @model_validator(mode="after")
    def _has_a_plausible_gain(self) -> Self:
        if not 0 < (gain := self.arx().gain) <= _LARGEST_GAIN:
            raise ValueError(
                f"has a gain of {1000 * gain:.3g} mL/kg/min per g, which no one has; "
                "calibrate again, or delete [niizeki]"
            )
        return self

    def arx(self) -> ArxModel:
        return ArxModel(tuple(self.a), tuple(self.b), self.delay, niizeki.STEP_S)


class _Yamazaki(_Table):
    k1: Annotated[float | None, within(0, 1)] = None
    k2: Annotated[float | None, within(0, 10)] = None
    k3: Annotated[float | None, within(-10, 10)] = None


class _ChenLinear(_Table):
    a: Annotated[float, within(-100, 100)]
    b: Annotated[float, within(-100, 100)]


class _ChenNonlinear(_ChenLinear):
    p1: Annotated[float, within(-1, 3)]
    p2: Annotated[float, within(-1, 3)]


class _ChangRow(_Table):
    per_count: Annotated[float | None, within(-0.001, 0.001)] = None
    per_kg: Annotated[float | None, within(-0.01, 0.01)] = None
    per_beat: Annotated[float | None, within(-0.01, 0.01)] = None
    constant: Annotated[float | None, within(-1, 1)] = None


class _Chang(_Table):
    grade_0: _ChangRow = _ChangRow()
    grade_3: _ChangRow = _ChangRow()
    grade_6: _ChangRow = _ChangRow()

    def over(self, published: chang.Regression) -> chang.Regression:
        own = (self.grade_0, self.grade_3, self.grade_6)
        level, middle, steep = (
            row._replace(**table.given()) for row, table in zip(published.rows, own, strict=True)
        )
        return chang.Regression((level, middle, steep))


class _File(_Table):
    version: int
    software: str | None = None
    wearer: _Wearer | None = None
    estimate: _Estimate = _Estimate()
    pulse_line: _PulseLine | None = None
    niizeki: _Niizeki | None = None
    yamazaki: _Yamazaki = _Yamazaki()
    chen_linear: _ChenLinear | None = None
    chen_nonlinear: _ChenNonlinear | None = None
    chang_hr: _Chang = _Chang()
    chang_hrr: _Chang = _Chang()


def read_profile(path: Path) -> Profile:
    """What the file leaves out keeps its default."""
    try:
        tables = read_toml(path)
        if "version" not in tables:
            raise InputError("has no version, so it is no profile; `calibrate` writes one")
        if tables["version"] not in (1, "1", VERSION, str(VERSION)):
            raise InputError(
                f"is of version {tables['version']!r:.20}, and this release reads up to "
                f"{VERSION}; upgrade vo2-gateway"
            )
        file = validated(_File, tables)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return _profile(file)


def profile_of(text: str) -> Profile:
    """Of a text that `profile_text` gave."""
    return _profile(validated(_File, tomllib.loads(text)))


def _profile(file: _File) -> Profile:
    own = file.niizeki
    return Profile(
        estimate=PersonalTerms(**file.estimate.given()),
        pulse_line=PulseLine(**file.pulse_line.given()) if file.pulse_line else None,
        niizeki=niizeki.Personal(own.arx(), own.offset_ml_kg_min) if own else None,
        yamazaki=yamazaki.Coefficients(**file.yamazaki.given()),
        chen_linear=chen.Linear(**file.chen_linear.given()) if file.chen_linear else None,
        chen_nonlinear=(
            chen.Nonlinear(**file.chen_nonlinear.given()) if file.chen_nonlinear else None
        ),
        chang_hr=file.chang_hr.over(chang.MODEL_A),
        chang_hrr=file.chang_hrr.over(chang.MODEL_B),
        wearer=Wearer(**file.wearer.given()) if file.wearer else None,
    )


def _tables(profile: Profile) -> dict[str, dict[str, Any]]:
    tables: dict[str, dict[str, Any]] = {}
    if profile.wearer:
        tables["wearer"] = {key: getattr(profile.wearer, key) for key in _Wearer.model_fields}
    if own := profile.niizeki:
        tables["niizeki"] = {
            "a": own.arx.a,
            "b": own.arx.b,
            "delay": own.arx.delay,
            "offset_ml_kg_min": own.offset_ml_kg_min,
        }
    usual = Profile()
    for name in ("estimate", "pulse_line", "yamazaki", "chen_linear", "chen_nonlinear"):
        if (terms := getattr(profile, name)) != getattr(usual, name):
            tables[name] = asdict(terms)
    # Written out and rounded, the default would be read as a value of the wearer's own.
    if "estimate" in tables and profile.estimate.standing_ml_kg_min == STANDING:
        del tables["estimate"]["standing_ml_kg_min"]
    for name in ("chang_hr", "chang_hrr"):
        rows = zip(
            chang.GRADES_PCT, getattr(profile, name).rows, getattr(usual, name).rows, strict=True
        )
        tables |= {f"{name}.grade_{pct:g}": row._asdict() for pct, row, its in rows if row != its}
    return tables


def profile_text(
    profile: Profile, about: Sequence[str], remarks: Mapping[str, str], software: str | None = None
) -> str:
    """`remarks` are comments, each for a `table` or a `table.key`.

    `software` is the version of vo2-gateway that fitted the profile.
    """
    import tomlkit  # the service reads profiles more often than it writes one

    def printable(text: str) -> str:
        return "".join(letter if letter.isprintable() else "?" for letter in text)

    def remarked(value: Any, name: str) -> Any:
        item = tomlkit.item(value)
        if name in remarks:
            item.comment(printable(remarks[name])).trivia.comment_ws = "  "
        return item

    document = tomlkit.document()
    for line in about:
        document.add(tomlkit.comment(printable(line)))
    document["version"] = VERSION
    if software:
        document["software"] = software
    for name, values in _tables(profile).items():
        table = remarked(tomlkit.table(), name)
        for key, value in values.items():
            if value is not None:
                # An ARX model's terms nearly cancel, so they keep every digit.
                short = float(f"{value:.6g}") if isinstance(value, float) else value
                table[key] = remarked(short, f"{name}.{key}")
        outer, _, inner = name.rpartition(".")
        parent = document.setdefault(outer, tomlkit.table(True)) if outer else document
        parent[inner] = table
    return document.as_string()
