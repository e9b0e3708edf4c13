"""What the sensors gave during one step."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from drivers.i2c.chip import Chip
from drivers.source import SensorHealth, SensorName
from dsp.samples import Block, Channel, Floats
from gateway.doctor.guided._finding import judged
from gateway.doctor.guided._process import wifi_bytes
from gateway.doctor.guided.view import Finding

SETTLING_S = 4.0  # after the start, for the hand to leave the pack
_REPEAT = "repeat this step, and give it more time"


class Measurement:
    def __init__(self, start_s: float, count: int, chips: Mapping[SensorName, Chip]) -> None:
        self.start_s = self.end_s = start_s
        self.count = count  # of the steps or stairs that the wearer was to take
        self.chips = chips
        self.blocks: dict[Channel, list[Block]] = defaultdict(list)
        self.sensors: Mapping[SensorName, SensorHealth] = {}  # at the end
        self.troubles: dict[SensorName, SensorHealth] = {}  # each one's last, once settled
        self.wifi_bytes_before = wifi_bytes()

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    def add(
        self, blocks: Sequence[Block], sensors: Mapping[SensorName, SensorHealth], now_s: float
    ) -> None:
        self.end_s, self.sensors = now_s, sensors
        for block in filter(len, blocks):
            self.blocks[block.channel].append(block)
        if self.duration_s > SETTLING_S:
            self.troubles |= {name: s for name, s in sensors.items() if s.state != "ok"}

    def samples(self, channel: Channel, after_s: float = 0.0) -> Block:
        """From that long after the start. `lost` counts the samples missing between them."""
        blocks = [b for b in self.blocks[channel] if b.times_s[0] >= self.start_s + after_s]
        if not blocks:
            return Block(channel, np.zeros(0), np.zeros((0, 3) if channel.has_axes else 0))
        times_s: Floats = np.concatenate([block.times_s for block in blocks])
        values: Floats = np.concatenate([block.values for block in blocks])
        return Block(channel, times_s, values, sum(block.lost for block in blocks[1:]))

    def cause(self, sensor: SensorName) -> str | None:
        """Of a sensor's trouble, with the mend, as its driver has them."""
        return trouble.detail if (trouble := self.troubles.get(sensor)) else None

    def silence(self, sensor: SensorName) -> Finding:
        """For a sensor that gave too little to judge."""
        mend = self.cause(sensor) or _REPEAT
        return judged(sensor.title(), "samples throughout", "too few to judge", mend)

    def losses(self, sensor: SensorName, samples: Block) -> Finding:
        measured, mend = str(samples.lost), None
        if sensor in self.troubles:
            measured, mend = "it stopped for a while", self.cause(sensor) or _REPEAT
        elif samples.lost:
            mend = self.sensors[sensor].detail or "look for a busy program with `top`"
        return judged(f"Lost samples of the {sensor}", "0", measured, mend)


def rate_hz(samples: Block) -> float:
    """At which the chip made them, by the Pi's clock."""
    return float((len(samples) - 1 + samples.lost) / np.ptp(samples.times_s))
