"""Runs the real sources for a few seconds, and judges each sensor."""

import asyncio
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from drivers.clock import Clock
from drivers.source import SensorHealth, SensorName, Source
from dsp.samples import Block, Channel, Floats
from dsp.signals.motion.motion import MotionStage
from gateway.doctor.line import Line, sentence

LISTEN_S = 8.0  # the gravity check needs 6.3 s, and a strap's frames come late
JUDGED_S = 5
CONNECT_S = 20.0  # the longest that a strap may take to be found and give a pulse
STILL_G = 0.03  # below this spread of the norm, the sensor feels only gravity
MAX_PRESSURE_SD_PA = 20.0  # nearly 2 m; a healthy chip has under 5 Pa
LOW_BATTERY_PCT = 15
WIRED: tuple[SensorName, ...] = ("accelerometer", "barometer")
HALF_SCALE_MEND = 'if it is an LSM6DSO32, set `accelerometer = "lsm6dso32"` under [sensors]'
PRESSURE_JUMPS = (
    "Its pressure jumps; shield it from light and draughts with open foam, or replace it"
)

Taken = dict[Channel, list[Block]]


async def listen(
    sources: Sequence[Source], clock: Clock
) -> tuple[dict[SensorName, SensorHealth], Taken]:
    taken: Taken = defaultdict(list)

    def deliver(blocks: Sequence[Block], _: float) -> None:
        for block in blocks:
            taken[block.channel].append(block)

    def health() -> dict[SensorName, SensorHealth]:
        return {name: sensor for source in sources for name, sensor in source.health().items()}

    async with asyncio.TaskGroup() as group:
        tasks = [group.create_task(source.run(deliver)) for source in sources]
        give_up_s = clock.now() + CONNECT_S
        while clock.now() < give_up_s and any(s.state == "starting" for s in health().values()):
            await clock.sleep(0.5)
        await clock.sleep(LISTEN_S)
        sensors = health()
        for task in tasks:
            task.cancel()
    return sensors, taken


def judge(sensors: Mapping[SensorName, SensorHealth], taken: Taken) -> list[Line]:
    """One line for each sensor, and one more for whatever is odd in its values."""
    if all(sensor.state == "off" for sensor in sensors.values()):
        return [Line("PROBLEM", "Every sensor is off; turn one on under [sensors]")]
    # A strap or a receiver alone is a whole gateway.
    has_others = any(sensor.state != "off" for name, sensor in sensors.items() if name not in WIRED)
    unwired = has_others and not any(sensors[name].model for name in WIRED)
    one_cause = sensors["accelerometer"] == sensors["barometer"]  # such as a bus that is off
    lines = []
    for name, sensor in sensors.items():
        title = "GPS" if name == "gps" else name.title()
        title += f" ({sensor.model})" if sensor.model else ""
        if one_cause and name == "barometer":
            continue
        if one_cause and name == "accelerometer":
            title = "Accelerometer and barometer"
        if sensor.state == "off":
            lines.append(Line("note", f"{title}: off in the configuration"))
        elif sensor.state == "ok":
            lines += _working(name, title, sensor, taken)
        else:
            spare = unwired and name in WIRED and sensor.state in ("absent", "unsupported")
            indoors = name == "gps" and sensor.state == "no_contact"
            text = f"{title}: {sentence(sensor.detail or 'it gives no samples')}"
            lines.append(Line("note" if spare or indoors else "PROBLEM", text))
    return lines


def _working(name: SensorName, title: str, sensor: SensorHealth, taken: Taken) -> list[Line]:
    describe = {"accelerometer": _motion, "barometer": _air, "strap": _strap, "gps": _fix}[name]
    values, doubts = describe(taken)
    if sensor.battery_pct is not None:
        values.append(f"battery {sensor.battery_pct} %")
        if sensor.battery_pct <= LOW_BATTERY_PCT:
            doubts.append(Line("note", "Its battery is low; change or charge it before a hike"))
    if sensor.lost_samples:
        values.append(f"{sensor.lost_samples} samples lost")
    if sensor.detail:
        # A fault within a few seconds of looking will come back all day.
        shaky = name in WIRED and bool(taken)  # a running gateway remembers for longer
        doubts.append(Line("PROBLEM" if shaky else "note", sentence(sensor.detail)))
    return [Line("ok", f"{title}: {', '.join(values) or 'working'}"), *doubts]


def _motion(taken: Taken, channel: Channel = Channel.ACCEL_G) -> tuple[list[str], list[Line]]:
    if not (blocks := taken.get(channel)):
        return [], []
    accel_g = _values(blocks)
    times_s = np.concatenate([block.times_s for block in blocks])
    rate_hz = 1 / np.median(np.diff(times_s))
    norm_g = np.linalg.norm(accel_g, axis=1)
    still = norm_g.std() < STILL_G
    values = [
        f"{rate_hz:.1f} samples a second",
        f"{norm_g.mean():.2f} g, {'still' if still else 'moving'}",
        "x {:+.2f} y {:+.2f} z {:+.2f}".format(*accel_g.mean(axis=0)),
    ]
    stage = MotionStage()
    stage.push(times_s - times_s[0], accel_g)
    stage.advance(JUDGED_S)
    if fault := stage.faults.get(JUDGED_S - 1):
        return values, [Line("PROBLEM", sentence(fault))]
    if stage.correction.scale == 0.5:
        text = f"It reads half of what it should, which is corrected; {HALF_SCALE_MEND}"
        return values, [Line("note", text)]
    return values, []


def _air(taken: Taken) -> tuple[list[str], list[Line]]:
    if not (blocks := taken.get(Channel.PRESSURE_PA)):
        return [], []
    pressure_pa = _values(blocks)
    noise_pa = pressure_noise_pa(pressure_pa) if len(pressure_pa) > 2 else 0
    values = [f"{pressure_pa.mean() / 100:.2f} hPa"]
    values += [f"noise {noise_pa:.1f} Pa"] if noise_pa else []
    values += [f"chip at {b.values[-1]:.1f} °C" for b in taken.get(Channel.TEMPERATURE_C, [])[-1:]]
    if noise_pa > MAX_PRESSURE_SD_PA:
        return values, [Line("PROBLEM", PRESSURE_JUMPS)]
    return values, []


def pressure_noise_pa(pressure_pa: Floats) -> float:
    """From one sample to the next, so that a climb is not taken for noise."""
    return float(np.diff(pressure_pa).std() / np.sqrt(2))


def _strap(taken: Taken) -> tuple[list[str], list[Line]]:
    values, doubts = _motion(taken, Channel.CHEST_ACCEL_G)
    pulse = [f"{block.values[-1]:.0f} beats a minute" for block in taken.get(Channel.HR_BPM, [])]
    return pulse[-1:] + values[:2], doubts


def _fix(taken: Taken) -> tuple[list[str], list[Line]]:
    """Not where: people paste this into bug reports."""
    fixes = sum(map(len, taken.get(Channel.LATITUDE_DEG, [])))
    values = [f"{fixes} fixes"] if fixes else []
    values += [f"{b.values[-1]:.1f} m/s" for b in taken.get(Channel.SPEED_M_S, [])[-1:]]
    return values, []


def _values(blocks: Sequence[Block]) -> Floats:
    return np.concatenate([block.values for block in blocks])
