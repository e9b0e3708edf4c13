"""The `health` payload, and the lines that tell of a sensor's change."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, get_args

from drivers.battery import BatteryHealth
from drivers.board import UNDER_VOLTAGE, BoardHealth
from drivers.source import SensorHealth, SensorName, Source
from dsp.reading import FORMAT_VERSION
from dsp.samples import Channel
from gateway.clock.wall_clock import ClockSource
from gateway.log.write.writer import LogHealth
from gateway.mqtt.link import LinkHealth
from gateway.recording.intake import SENSOR_OF

log = logging.getLogger(__name__)

_SENSOR_OF_FAULT: Mapping[Channel, SensorName] = {**SENSOR_OF, Channel.GPS_ALTITUDE_M: "gps"}
_ALL_OFF: Mapping[SensorName, SensorHealth] = {
    name: SensorHealth("off") for name in get_args(SensorName)
}


@dataclass(frozen=True, slots=True)
class Health:
    session: str | None
    clock_trusted: bool
    sensors: Mapping[SensorName, SensorHealth]
    brokers: Sequence[LinkHealth]
    log: LogHealth
    board: BoardHealth = field(default_factory=BoardHealth)
    clock_source: ClockSource | None = None
    battery: BatteryHealth | None = None
    hr_ceiling_bpm: int | None = None  # the wearer's own
    wearer: str | None = None  # an id, never a name
    listening: bool = False  # some phone has the page's sounds on

    def payload(self) -> dict[str, Any]:
        return {"v": FORMAT_VERSION, **asdict(self)}

    def states(self) -> object:
        """All but the counts, which change every second during a fault."""
        sensors = [(s.state, s.model, s.detail) for s in self.sensors.values()]
        brokers = [(broker.state, broker.detail) for broker in self.brokers]
        machine = self.clock_source, self.board.under_voltage, self.log.state, self.log.detail
        hike = self.session, self.wearer, self.hr_ceiling_bpm, self.listening
        return hike, self.clock_trusted, sensors, brokers, machine


def sensor_health(
    sources: Sequence[Source], late: Mapping[SensorName, int], faults: Mapping[Channel, str] = {}
) -> dict[SensorName, SensorHealth]:
    sensors = {**_ALL_OFF}
    for source in sources:
        sensors |= source.health()
    for name, count in late.items():
        sensors[name] = replace(sensors[name], lost_samples=sensors[name].lost_samples + count)
    for channel, fault in faults.items():
        # A driver that knows of a fault itself is nearer to the cause.
        if (sensor := _SENSOR_OF_FAULT.get(channel)) and sensors[sensor].state == "ok":
            sensors[sensor] = replace(sensors[sensor], state="failing", detail=fault)
    return sensors


def log_changes(before: Health | None, now: Health) -> None:
    for name, sensor in now.sensors.items():
        old = before.sensors[name] if before else SensorHealth("off")
        if (sensor.state, sensor.detail) != (old.state, old.detail) and sensor.state != "starting":
            model = f" ({sensor.model})" if sensor.model else ""
            detail = f": {sensor.detail.rstrip('.')}" if sensor.detail else ""
            log.info("%s%s is %s%s.", _title(name), model, sensor.state.replace("_", " "), detail)
    if now.board.under_voltage and not (before and before.board.under_voltage):
        log.warning("%s.", UNDER_VOLTAGE)
    if _has_no_sensor(now) and not (before and _has_no_sensor(before)):
        if all(sensor.state == "off" for sensor in now.sensors.values()):
            log.warning("No sensor is in use; turn one on under [sensors] in the configuration.")
        else:
            log.warning("No sensor is working. Still looking; `vo2-gateway doctor` can help.")


def _title(name: SensorName) -> str:
    return "GPS" if name == "gps" else name.title()


def _has_no_sensor(health: Health) -> bool:
    return not any(sensor.state in ("ok", "starting") for sensor in health.sensors.values())
