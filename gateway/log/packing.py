"""Samples, readings and minutes as compact bytes.

Samples become whole numbers of a small step, and each is stored as its difference from the one
before. With the bytes of equal weight side by side, most are zeros, which deflate to nothing.
"""

import json
import struct
import zlib
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from dsp.reading import Reading
from dsp.samples import Block, Channel
from gateway.json_text import readings_json, to_json

TIME_DECIMALS = 4
# A step is below the noise of the best sensor that is supported.
DECIMALS = {
    Channel.ACCEL_G: 3,
    Channel.CHEST_ACCEL_G: 3,
    Channel.PRESSURE_PA: 2,
    Channel.TEMPERATURE_C: 2,
    Channel.HR_BPM: 1,
    Channel.ALTITUDE_M: 2,
    Channel.CADENCE_SPM: 1,
    Channel.RR_MS: 1,
    Channel.SPEED_M_S: 2,
    Channel.LATITUDE_DEG: 7,
    Channel.LONGITUDE_DEG: 7,
    Channel.GPS_ALTITUDE_M: 2,
    Channel.COUNTS: 3,  # an epoch's are shared out among its seconds
    Channel.GRADE_PCT: 2,
}

_HEADER = struct.Struct("<16sI")  # the channel's name, and its count of samples
_LEVEL = 5  # packs readings as small as the default does, in 0.7 of the time
_WHOLE = np.dtype("<i8")


def as_stored(block: Block, origin_s: float) -> Block:
    """Timed from the origin and rounded as the log rounds, so that a replay sees the same."""
    times_s = (block.times_s - origin_s).round(TIME_DECIMALS)
    return Block(block.channel, times_s, block.values.round(DECIMALS[block.channel]))


def pack_samples(blocks: Sequence[Block]) -> bytes:
    parts = []
    for channel in Channel:
        if own := [block for block in blocks if block.channel is channel]:
            times = np.concatenate([block.times_s for block in own]) * 10**TIME_DECIMALS
            values = np.concatenate([block.values for block in own]) * 10 ** DECIMALS[channel]
            steps = np.vstack([times, values.T]).round().astype(_WHOLE, order="C")
            steps[:, 1:] -= steps[:, :-1].copy()
            zigzag = (steps << 1) ^ (steps >> 63)  # small, whichever the sign
            parts.append(_HEADER.pack(channel.encode(), len(times)))
            parts.append(zigzag.view(np.uint8).reshape(-1, _WHOLE.itemsize).T.tobytes())
    packer = zlib.compressobj(strategy=zlib.Z_RLE)  # noise has no longer matches to look for
    return packer.compress(b"".join(parts)) + packer.flush()


def unpack_samples(packed: bytes, only: Collection[Channel] = ()) -> list[Block]:
    data, at, blocks = zlib.decompress(packed), 0, []
    while at < len(data):
        name, count = _HEADER.unpack_from(data, at)
        channel = Channel(name.rstrip(b"\0").decode())
        size = count * (4 if channel.has_axes else 2) * _WHOLE.itemsize
        at += _HEADER.size + size
        if only and channel not in only:
            continue
        planes = np.frombuffer(data, np.uint8, size, at - size)
        zigzag = planes.reshape(_WHOLE.itemsize, -1).T.copy().view(_WHOLE).reshape(-1, count)
        steps = ((zigzag >> 1) ^ -(zigzag & 1)).cumsum(axis=1)
        values = (steps[1:].T if channel.has_axes else steps[1]) / 10 ** DECIMALS[channel]
        blocks.append(Block(channel, steps[0] / 10**TIME_DECIMALS, values))
    return blocks


def holds(packed: bytes, channel: Channel) -> bool:
    """Quicker than unpacking them."""
    return _HEADER.pack(channel.encode(), 0)[:16] in zlib.decompress(packed)


def pack_json(value: object) -> bytes:
    """Deflating also adds a checksum, so that a flipped bit is never taken for a measurement."""
    return zlib.compress(to_json(value).encode(), _LEVEL)


def pack_readings(readings: Sequence[Reading]) -> bytes:
    """The same bytes, sooner."""
    return zlib.compress(readings_json(readings).encode(), _LEVEL)


def unpack_json(packed: bytes) -> Any:
    return json.loads(zlib.decompress(packed))
