"""Judges the barometer: lying still, and on a counted staircase."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from drivers.i2c.sensor import WAKE_S
from dsp.samples import Channel
from dsp.signals.height.altitude import standard_altitude_m
from gateway.doctor.guided._finding import judged
from gateway.doctor.guided._measurement import SETTLING_S, Measurement, rate_hz
from gateway.doctor.guided.view import Finding
from gateway.doctor.live import MAX_PRESSURE_SD_PA, PRESSURE_JUMPS, pressure_noise_pa

_STAIR_M = (0.14, 0.22)  # building codes allow from 14 cm (DIN 18065) to 22 (England's Part K)
_DOUBT_M = 0.5  # from noise, the weather and the doors of a house
_LEVEL_SAMPLES = 8  # 4 s, which the wearer stands at the foot and at the top
_LEAST_RATE_SHARE = 0.75  # a reading that equals the last by chance is left out, and is no loss
_SEALED_SHARE = 0.5


def lying_still(taken: Measurement) -> list[Finding]:
    samples = taken.samples(Channel.PRESSURE_PA, SETTLING_S)
    if len(samples) < _LEVEL_SAMPLES:
        return [taken.silence("barometer")]
    measured_hz, noise_pa = rate_hz(samples), pressure_noise_pa(samples.values)
    is_slow = measured_hz < _LEAST_RATE_SHARE / WAKE_S
    return [
        judged(
            "Rate of the barometer",
            f"about {1 / WAKE_S:g}",
            f"{measured_hz:.1f} a second",
            "it measures too seldom: send us the check's file" if is_slow else None,
        ),
        taken.losses("barometer", samples),
        judged(
            "Noise of the barometer",
            f"under {MAX_PRESSURE_SD_PA:g} Pa",
            f"{noise_pa:.1f} Pa, at {samples.values.mean() / 100:.0f} hPa",
            PRESSURE_JUMPS if noise_pa > MAX_PRESSURE_SD_PA else None,
        ),
    ]


def on_stairs(taken: Measurement) -> list[Finding]:
    samples = taken.samples(Channel.PRESSURE_PA)
    if len(samples) < 3 * _LEVEL_SAMPLES:
        return [taken.silence("barometer")]
    heights_m = [standard_altitude_m(pressure_pa) for pressure_pa in samples.values]
    levels_m = np.median(sliding_window_view(heights_m, _LEVEL_SAMPLES), axis=1)
    low_m, high_m = taken.count * _STAIR_M[0] - _DOUBT_M, taken.count * _STAIR_M[1] + _DOUBT_M
    expected = f"{low_m:.1f} to {high_m:.1f} m for {taken.count} stairs"
    findings = []
    for name, foot_m in (("Height up", levels_m[0]), ("Height down", levels_m[-1])):
        height_m, mend = levels_m.max() - foot_m, None
        if height_m < _SEALED_SHARE * low_m:
            mend = "the air does not reach it: give its box a vent hole, and use no sealed bag"
        elif not low_m <= height_m <= high_m:
            mend = (
                "count the stairs again, and repeat this; if it stays so, see that nothing "
                "squeezes or seals its box, or replace it"
            )
        mend = mend and (taken.cause("barometer") or mend)
        findings.append(judged(name, expected, f"{height_m:.1f} m", mend))
    return findings
