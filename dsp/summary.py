"""Gathers readings into minutes, and minutes into a hike's summary."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

from dsp.effort import EFFORT_BANDS, EffortBasis, effort_band
from dsp.history.evidence import EvidenceMaker
from dsp.reading import (
    ACTIVITIES,
    FORMAT_VERSION,
    MODEL_NAMES,
    NO_MODEL_VALUES,
    SOURCE_NAMES,
    ZONES,
    Minute,
    ModelName,
    Reading,
    SourceName,
    Summary,
    Tallies,
    findings_of,
    rounded,
    totals_of,
)

Key = TypeVar("Key")

# WHO guidelines on physical activity, 2020. Chen and Sun's "moderate" zone begins only at 4.
_MODERATE_MET, _VIGOROUS_MET = 3.0, 6.0
# Errors of economy and fitness last the whole hike, and the rest average out. By the errors of
# whole recordings that `make accuracy` prints, about half of the variance of a second lasts.
_LASTING_SHARE = math.sqrt(0.5)
_LIKELY_SDS = 2


class MinuteMaker:
    """Minute m is the seconds from 60 m - 59 to 60 m."""

    def __init__(self) -> None:
        self._readings: list[Reading] = []

    def add(self, reading: Reading) -> Minute | None:
        self._readings.append(reading)
        return None if reading["elapsed_s"] % 60 else self.flush()

    def flush(self) -> Minute | None:
        """The minute in progress, cut short because the hike has ended."""
        readings, self._readings = self._readings, []
        return _minute(readings) if readings else None


def work_and_pulse(readings: list[Reading]) -> dict[str, Any]:
    """Only what `EvidenceMaker` reads of these readings' minute, for a fraction of the cost."""
    return {
        "elapsed_s": readings[-1]["elapsed_s"],
        "activity_s": _count(ACTIVITIES, _known(readings, "activity")),
        "source_s": _source_s(readings),
        "vo2_ml_kg_min": None,
        "motion_vo2_ml_kg_min": _mean(_known(readings, "motion_vo2_ml_kg_min")),
        **{
            name: _mean(_known(readings, name), 1)
            for name in ("altitude_m", "vertical_m_min", "hr_bpm")
        },
    }


def _source_s(readings: list[Reading]) -> dict[SourceName, int]:
    return _count(SOURCE_NAMES, [name for r in readings for name in r["sources"]])


def _minute(readings: list[Reading]) -> Minute:
    last = readings[-1]
    by_model = _by_model(readings)
    tallies = _tallies(readings, by_model)
    counts, bridged = _known(readings, "counts"), _known(readings, "bridged_s")
    efforts = _known(readings, "effort_pct")
    models = {name: _mean(values) for name, values in by_model.items()}
    # Yamazaki's live value covers the last 60 s, so its last one is the paper's whole minute.
    models["yamazaki"] = last["models"]["yamazaki"] or models["yamazaki"]
    return {
        "v": FORMAT_VERSION,
        "session": last["session"],
        "minute": (last["elapsed_s"] + 59) // 60,
        "elapsed_s": last["elapsed_s"],
        "time": last["time"],
        "vo2_ml_kg_min": _mean(_known(readings, "vo2_ml_kg_min")),
        "vo2_sd": _mean(_known(readings, "vo2_sd")),
        "demand_ml_kg_min": _mean(_known(readings, "demand_ml_kg_min")),
        "met": _mean(_known(readings, "met")),
        "kcal_min": _mean(_known(readings, "kcal_min")),
        **totals_of(last),
        "cadence_spm": _mean(_known(readings, "cadence_spm"), 1),
        "altitude_m": _mean(_known(readings, "altitude_m"), 1),
        "vertical_m_min": _mean(_known(readings, "vertical_m_min"), 1),
        "hr_bpm": _mean(_known(readings, "hr_bpm"), 1),
        "speed_m_s": _mean(_known(readings, "speed_m_s")),
        **findings_of(last),
        "counts": rounded(60 * sum(counts) / len(counts), 0) if counts else None,
        "bridged_s": sum(bridged) if bridged else None,
        "enmo_mg": _mean(_known(readings, "enmo_mg"), 1),
        "effort_pct": _mean(efforts, 1),
        "effort_basis": _known(readings, "effort_basis")[-1] if efforts else None,
        "effort_s": _count(EFFORT_BANDS, list(map(effort_band, efforts))) if efforts else None,
        "motion_vo2_ml_kg_min": _mean(_known(readings, "motion_vo2_ml_kg_min")),
        "expected_hr_bpm": _mean(_known(readings, "expected_hr_bpm"), 1),
        "sources": [name for name, seconds in tallies["source_s"].items() if seconds],
        "models": models,
        **tallies,
    }


def _by_model(readings: list[Reading]) -> dict[ModelName, list[float]]:
    models = _known(readings, "models")
    if models.count(NO_MODEL_VALUES) == len(models):  # as all along a track
        models = []
    return {name: _known(models, name) for name in MODEL_NAMES}


def _tallies(readings: list[Reading], by_model: dict[ModelName, list[float]]) -> Tallies:
    vo2 = _known(readings, "vo2_ml_kg_min")
    return Tallies(
        measured_s=len(vo2),
        zone_s=_count(ZONES, _known(readings, "zone")),
        activity_s=_count(ACTIVITIES, _known(readings, "activity")),
        source_s=_source_s(readings),
        model_s={name: len(values) for name, values in by_model.items()},
        peak_vo2_ml_kg_min=max(vo2, default=None),
        peak_hr_bpm=max(_known(readings, "hr_bpm"), default=None),
    )


class SummaryMaker:
    """Takes one hike's minutes, in order."""

    def __init__(self) -> None:
        self._last: Minute | None = None
        self._vo2, self._hr = _Mean(), _Mean()
        self._speed, self._sd = _Mean(), _Mean()
        self._bridged_s: int | None = None
        self._effort, self._effort_s = _Mean(), _count(EFFORT_BANDS, [])
        self._effort_basis: EffortBasis | None = None
        self._models: dict[ModelName, _Mean] = {name: _Mean() for name in MODEL_NAMES}
        self._tallies = _tallies([], _by_model([]))
        self._moderate_s = self._vigorous_s = 0
        self._evidence = EvidenceMaker()

    def add(self, minute: Minute) -> None:
        self._last = minute
        self._evidence.add(minute)
        self._vo2.add(minute["vo2_ml_kg_min"], minute["measured_s"])
        self._sd.add(minute["vo2_sd"], minute["measured_s"])
        if (bridged_s := minute.get("bridged_s")) is not None:
            self._bridged_s = (self._bridged_s or 0) + bridged_s
        if effort_s := minute.get("effort_s"):
            self._effort.add(minute["effort_pct"], sum(effort_s.values()))
            self._effort_s = _added(self._effort_s, effort_s)
            self._effort_basis = minute["effort_basis"] or self._effort_basis
        # A pulse that is only shown is no source.
        self._hr.add(minute["hr_bpm"], minute["source_s"]["heart"] or 60)
        moving_s = minute["activity_s"]["walking"] + minute["activity_s"]["running"]
        if moving_s and (speed_m_s := minute.get("speed_m_s")) is not None:
            # The minute's mean takes in its stops, and no second of movement without steps.
            known_s = max(minute["source_s"]["motion"] - minute["activity_s"]["moving"], moving_s)
            self._speed.add(speed_m_s * known_s / moving_s, moving_s)
        for name, mean in self._models.items():
            mean.add(minute["models"][name], minute["model_s"][name])
        self._tallies = _joined(self._tallies, minute)
        moderate_s, vigorous_s = intensity_s(minute)
        self._moderate_s += moderate_s
        self._vigorous_s += vigorous_s

    def summary(self) -> Summary:
        """`started` is left to whoever has a clock."""
        if self._last is None:
            raise ValueError("a hike with no minutes has no summary")
        kcal_low, kcal_high = _kcal_range(self._last, self._vo2.value(2), self._sd.value(2))
        evidence = self._evidence.evidence()
        return {
            "v": FORMAT_VERSION,
            "session": self._last["session"],
            "started": None,
            "ended": self._last["time"],
            "elapsed_s": self._last["elapsed_s"],
            **totals_of(self._last),
            "mean_vo2_ml_kg_min": self._vo2.value(2),
            "mean_hr_bpm": self._hr.value(1),
            "mean_speed_m_s": self._speed.value(2),
            **findings_of(self._last),
            "models": {name: mean.value(2) for name, mean in self._models.items()},
            **self._tallies,
            "moderate_s": self._moderate_s,
            "vigorous_s": self._vigorous_s,
            "kcal_low": kcal_low,
            "kcal_high": kcal_high,
            "bridged_s": self._bridged_s,
            "unestimated_s": self._last["elapsed_s"] - self._tallies["measured_s"],
            "mean_effort_pct": self._effort.value(1),
            "effort_basis": self._effort_basis,
            "effort_s": self._effort_s if self._effort_basis else None,
            "pulse_evidence": evidence._asdict() if evidence else None,
        }


def kcal_share_off(mean_vo2: float, mean_sd: float) -> float:
    """By what share a hike's energy may well be off, from its mean VO2 and mean `vo2_sd`."""
    return _LIKELY_SDS * _LASTING_SHARE * mean_sd / mean_vo2


def _kcal_range(
    last: Minute, mean_vo2: float | None, mean_sd: float | None
) -> tuple[float | None, float | None]:
    """Its low end is no less than standing would have cost."""
    kcal, active_kcal = last["kcal"], last["active_kcal"]
    if kcal is None or not mean_vo2 or mean_sd is None:
        return None, None
    off_kcal = kcal_share_off(mean_vo2, mean_sd) * kcal
    return rounded(kcal - min(off_kcal, active_kcal or 0.0), 1), rounded(kcal + off_kcal, 1)


def intensity_s(minute: Minute) -> tuple[int, int]:
    """Its moderate and its vigorous seconds, judged by its mean."""
    met, seconds = minute["met"] or 0, minute["measured_s"]
    return seconds * (_MODERATE_MET <= met < _VIGOROUS_MET), seconds * (met >= _VIGOROUS_MET)


def summarise(minutes: Iterable[Minute]) -> Summary:
    maker = SummaryMaker()
    for minute in minutes:
        maker.add(minute)
    return maker.summary()


def _joined(a: Tallies, b: Tallies) -> Tallies:
    return Tallies(
        measured_s=a["measured_s"] + b["measured_s"],
        zone_s=_added(a["zone_s"], b["zone_s"]),
        activity_s=_added(a["activity_s"], b["activity_s"]),
        source_s=_added(a["source_s"], b["source_s"]),
        model_s=_added(a["model_s"], b["model_s"]),
        peak_vo2_ml_kg_min=_peak((a["peak_vo2_ml_kg_min"], b["peak_vo2_ml_kg_min"])),
        peak_hr_bpm=_peak((a["peak_hr_bpm"], b["peak_hr_bpm"])),
    )


class _Mean:
    def __init__(self) -> None:
        self._sum = 0.0
        self._seconds = 0

    def add(self, value: float | None, seconds: int) -> None:
        if value is not None:
            self._sum += value * seconds
            self._seconds += seconds

    def value(self, digits: int) -> float | None:
        return rounded(self._sum / self._seconds, digits) if self._seconds else None


def _known(records: Sequence[Mapping[Any, Any]], field: str) -> list[Any]:
    """The field's values that are not None. An earlier release's readings lack some fields."""
    return [value for record in records if (value := record.get(field)) is not None]


def _mean(values: Sequence[float], digits: int = 2) -> float | None:
    return rounded(sum(values) / len(values), digits) if values else None


def _peak(values: Iterable[float | None]) -> float | None:
    return max((value for value in values if value is not None), default=None)


def _count(keys: Sequence[Key], values: list[Key]) -> dict[Key, int]:
    return {key: values.count(key) for key in keys}


def _added(a: dict[Key, int], b: dict[Key, int]) -> dict[Key, int]:
    return {key: seconds + b[key] for key, seconds in a.items()}
