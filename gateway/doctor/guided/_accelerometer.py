"""Judges the accelerometer: lying still, on each side, and on a counted walk."""

import math

import numpy as np

from drivers.i2c.chip import Accelerometer
from dsp.samples import Block, Channel, Floats
from dsp.signals.motion.gait import GaitStage
from dsp.signals.motion.motion import MotionStage
from dsp.signals.motion.trust import MAX_GRAVITY_ERROR_G, STUCK
from gateway.doctor.guided._finding import judged, noted
from gateway.doctor.guided._measurement import SETTLING_S, Measurement, rate_hz
from gateway.doctor.guided.view import Finding
from gateway.doctor.live import HALF_SCALE_MEND, STILL_G

_MAX_RATE_ERROR = 0.06  # sound chips have been seen 5 % off
_MAX_NOISE_G = 0.02  # more than the coarsest chip's last bit, which is 16 mg
_MAX_GAIN_ERROR = 0.12  # chips differ by up to a tenth
_MAX_STEP_ERROR = 0.1  # real walks were counted within 6 %, and a wearer may miscount too
_PIECE_SAMPLES = 50  # about a second
_SIDES = [(axis, sign) for axis in range(3) for sign in (1, -1)]

_SWAPPED = (
    "the two bytes of each value arrive swapped, so our driver does not fit this chip: send us "
    "the check's file, and until then fit another chip"
)
_HALF = f"it reads half of what it should: {HALF_SCALE_MEND}; if not, replace it"
_WRONG_SCALE = "its scale or offset is wrong, as on some copies: replace it"


def lying_still(taken: Measurement) -> list[Finding]:
    samples, chip = taken.samples(Channel.ACCEL_G, SETTLING_S), taken.chips.get("accelerometer")
    if len(samples) < 2 * _PIECE_SAMPLES or not isinstance(chip, Accelerometer):
        return [taken.silence("accelerometer")]
    gravity_g, noise_g = _gravity_g(samples.values), _noise_g(samples.values)
    fault = _wrong_bytes(samples.values, chip)
    gravity_mend = noise_mend = None
    if abs(gravity_g - 1) > MAX_GRAVITY_ERROR_G:
        gravity_mend = fault or _scale_mend(gravity_g)
    if noise_g > _MAX_NOISE_G:
        noise_mend = fault or "repeat this on a firm table; if it stays so, replace the chip"
    return [
        _rate(rate_hz(samples), chip.RATE_HZ),
        taken.losses("accelerometer", samples),
        judged("Gravity", f"1 g, within {MAX_GRAVITY_ERROR_G}", f"{gravity_g:.2f} g", gravity_mend),
        judged(
            "Noise of the accelerometer",
            f"under {1000 * _MAX_NOISE_G:.0f} mg",
            f"{1000 * noise_g:.1f} mg",
            noise_mend,
        ),
    ]


def has_every_side(taken: Measurement) -> bool:
    return len(_sides_g(taken.samples(Channel.ACCEL_G).values)) == len(_SIDES)


def on_each_side(taken: Measurement) -> list[Finding]:
    accel_g, chip = taken.samples(Channel.ACCEL_G).values, taken.chips.get("accelerometer")
    if len(accel_g) < 2 * _PIECE_SAMPLES or not isinstance(chip, Accelerometer):
        return [taken.silence("accelerometer")]
    sides_g, spans_g = _sides_g(accel_g), np.ptp(accel_g, axis=0)
    # In a turn, gravity leaves one axis for another, and the hand shakes all three.
    is_stuck = (spans_g == 0) & (spans_g.max() > 0.5)
    fault = STUCK[is_stuck.argmax()] if is_stuck.any() else _wrong_bytes(accel_g, chip)
    expected = (
        f"1 g up and down, within {100 * _MAX_GAIN_ERROR:.0f} %, "
        f"with an offset under {MAX_GRAVITY_ERROR_G} g"
    )
    findings = []
    for axis, name in enumerate("xyz"):
        up_g, down_g = sides_g.get((axis, 1)), sides_g.get((axis, -1))
        if up_g is None or down_g is None:
            measured = "it was not seen at rest both up and down"
            mend = fault or taken.cause("accelerometer") or "repeat this, and miss no side"
        else:
            # Opposite sides of a box are half a turn apart, even if the board sits askew in it.
            gain, offset_g = math.dist(up_g, down_g) / 2, (up_g[axis] + down_g[axis]) / 2
            measured = f"{gain:.2f} g, with an offset of {offset_g:+.2f} g"
            is_right = abs(gain - 1) <= _MAX_GAIN_ERROR and abs(offset_g) <= MAX_GRAVITY_ERROR_G
            mend = "" if is_right else fault or _scale_mend(gain)
        findings.append(judged(f"Gravity on {name}", expected, measured, mend))
    return findings


def walking(taken: Measurement) -> list[Finding]:
    """With no accelerometer in the pack, a strap's counts, as on a hike."""
    is_wired = "accelerometer" in taken.chips or taken.sensors["strap"].state == "off"
    channel = Channel.ACCEL_G if is_wired else Channel.CHEST_ACCEL_G
    samples, expected = taken.samples(channel), f"{taken.count}, within {100 * _MAX_STEP_ERROR:g} %"
    if not len(samples):
        if is_wired or taken.cause("strap"):
            return [taken.silence("accelerometer" if is_wired else "strap")]
        return [noted("Steps", expected, "unknown", "this strap sends no acceleration")]
    steps, fault = _count_steps(samples, taken)
    mend = None
    if abs(steps / taken.count - 1) > _MAX_STEP_ERROR:
        mend = fault or "fix it firmly, so that it cannot swing, and repeat this at an even pace"
    findings = [judged("Steps", expected, f"{steps:.0f}", mend)]
    if is_wired:
        findings.append(taken.losses("accelerometer", taken.samples(channel, SETTLING_S)))
    return findings


def _count_steps(samples: Block, taken: Measurement) -> tuple[float, str | None]:
    """As a hike does; and why a hike would not have believed the samples."""
    motion, gait = MotionStage(), GaitStage()
    motion.push(samples.times_s - taken.start_s, samples.values)
    gaits = map(gait, motion.advance(math.ceil(taken.duration_s)))
    return sum(each.steps for each in gaits if each), next(iter(motion.faults.values()), None)


def _rate(measured_hz: float, nominal_hz: float) -> Finding:
    error, mend = measured_hz / nominal_hz - 1, None
    if abs(error) > _MAX_RATE_ERROR:
        mend = (
            f"its clock runs {100 * abs(error):.0f} % {'fast' if error > 0 else 'slow'}, which no "
            "sound chip's does: check that it gets 3.3 V, or replace it"
        )
    expected = f"{nominal_hz:g}, within {100 * _MAX_RATE_ERROR:g} %"
    return judged("Rate of the accelerometer", expected, f"{measured_hz:.1f} a second", mend)


def _wrong_bytes(accel_g: Floats, chip: Accelerometer) -> str | None:
    """The mend, if samples taken at rest are no acceleration at all."""
    raw = np.rint(accel_g / chip.G_PER_LSB).astype(np.int16)
    swapped_g = raw.byteswap().astype(float) * chip.G_PER_LSB
    is_gravity = abs(_gravity_g(swapped_g) - 1) <= MAX_GRAVITY_ERROR_G
    if is_gravity and _noise_g(swapped_g) <= min(_noise_g(accel_g), STILL_G):
        return _SWAPPED
    for axis, values_g in enumerate(accel_g.T):
        if np.ptp(values_g) == 0 and abs(values_g[0]) > 1 + MAX_GRAVITY_ERROR_G:
            return STUCK[axis]
    return None


def _scale_mend(gain: float) -> str:
    return _HALF if abs(2 * gain - 1) <= _MAX_GAIN_ERROR else _WRONG_SCALE


def _pieces_g(accel_g: Floats) -> Floats:
    """Shape (pieces, samples, 3)."""
    return accel_g[: len(accel_g) - len(accel_g) % _PIECE_SAMPLES].reshape(-1, _PIECE_SAMPLES, 3)


def _gravity_g(accel_g: Floats) -> float:
    return float(np.median(np.linalg.norm(accel_g, axis=1)))


def _noise_g(accel_g: Floats) -> float:
    """The noisiest axis's standard deviation in a usual second, so that one bump does no harm."""
    return float(np.median(_pieces_g(accel_g).std(axis=1).max(axis=1)))


def _sides_g(accel_g: Floats) -> dict[tuple[int, int], Floats]:
    """Gravity on each side that it rested on, by the axis that took most of it and its sign."""
    pieces_g = _pieces_g(accel_g)
    rests_g = pieces_g[pieces_g.std(axis=1).max(axis=1) < STILL_G].mean(axis=1)
    axes, sides_g = np.abs(rests_g).argmax(axis=1), {}
    for axis, sign in _SIDES:
        on_side_g = rests_g[(axes == axis) & (sign * rests_g[:, axis] > 0)]
        if len(on_side_g) > 1:
            # The squarest, since it may also have been held at a slant.
            sides_g[axis, sign] = on_side_g[(sign * on_side_g[:, axis]).argmax()]
    return sides_g
