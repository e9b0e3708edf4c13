"""A hike's samples as a plain recording, which `replay` reads."""

from collections.abc import Iterable, Sequence
from functools import lru_cache, partial
from typing import TextIO

from dsp.samples import Block, Channel
from gateway.clock.text import utc_text
from gateway.log.packing import DECIMALS, TIME_DECIMALS
from gateway.log.records import Leg, leg_at

# Each channel that a live source gives: its columns, and the power of ten that divides its values.
_COLUMNS = {
    Channel.ACCEL_G: (("ax_g", "ay_g", "az_g"), 0),
    Channel.PRESSURE_PA: (("pressure_hpa",), 2),
    Channel.TEMPERATURE_C: (("temperature_c",), 0),
    Channel.HR_BPM: (("hr_bpm",), 0),
    Channel.CHEST_ACCEL_G: (("chest_ax_g", "chest_ay_g", "chest_az_g"), 0),
    Channel.RR_MS: (("rr_ms",), 0),
    Channel.SPEED_M_S: (("speed_m_s",), 0),
    Channel.LATITUDE_DEG: (("latitude_deg",), 0),
    Channel.LONGITUDE_DEG: (("longitude_deg",), 0),
    Channel.GPS_ALTITUDE_M: (("gps_altitude_m",), 0),
}
_FILE_COLUMNS = _COLUMNS | {
    Channel.ALTITUDE_M: (("altitude_m",), 0),
    Channel.CADENCE_SPM: (("cadence_spm",), 0),
    Channel.COUNTS: (("counts_1", "counts_2", "counts_3"), 0),
    Channel.GRADE_PCT: (("grade_pct",), 0),
}
_POSITION = (Channel.LATITUDE_DEG, Channel.LONGITUDE_DEG)


def write_raw(
    stretches: Iterable[tuple[list[Block], float]],
    elapsed_s: int,
    out: TextIO,
    legs: Sequence[Leg] | None = None,
    *,
    is_from_a_file: bool = False,
    positions: bool = True,
) -> None:
    """A hike that begins or ends in a gap gets a row with only a time, which keeps its length.

    With `legs`, a last column gives each row's time in UTC. Without `positions`, latitude and
    longitude have no columns.
    """

    def leg(time_s: float) -> Leg | None:
        return leg_at(legs, time_s) if legs else None

    columns = _FILE_COLUMNS if is_from_a_file else _COLUMNS
    if not positions:
        columns = {channel: names for channel, names in columns.items() if channel not in _POSITION}
    empty = {channel: "," * (len(names) - 1) for channel, (names, _) in columns.items()}
    write = partial(_write, empty=empty, out=out)
    headings = (name for names, _ in columns.values() for name in names)
    out.write(f"time_s,{','.join(headings)}{',time' if legs else ''}\n")
    last_s = None
    for blocks, complete_s in stretches:
        if not (rows := _rows([block for block in blocks if block.channel in columns])):
            continue
        if last_s is None and min(rows) >= 1:
            write({0: {}}, leg(0))
        last_s = max(rows)
        write(rows, leg(complete_s))
    if last_s is None:
        write({0: {}}, leg(0))
    if last_s is None or last_s < elapsed_s - 0.5:
        write({elapsed_s: {}}, leg(elapsed_s))


def _rows(blocks: list[Block]) -> dict[float, dict[Channel, str]]:
    rows: dict[float, dict[Channel, str]] = {}
    for block in blocks:
        names, shift = _FILE_COLUMNS[block.channel]
        cells = ",".join([f"%.{DECIMALS[block.channel] + shift}f"] * len(names))
        values = (block.values / 10**shift).reshape(-1, len(names)).tolist()
        for time_s, row in zip(block.times_s.tolist(), values, strict=True):
            rows.setdefault(time_s, {})[block.channel] = cells % tuple(row)
    return rows


def _write(
    rows: dict[float, dict[Channel, str]], leg: Leg | None, empty: dict[Channel, str], out: TextIO
) -> None:
    out.write(
        "".join(
            f"{time_s:.{TIME_DECIMALS}f},{','.join((empty | rows[time_s]).values())}"
            f"{_utc_cell(leg, time_s) if leg else ''}\n"
            for time_s in sorted(rows)
        )
    )


def _utc_cell(leg: Leg, time_s: float) -> str:
    if leg.origin_unix_s is None:
        return ","
    second, part = divmod(round(time_s * 10**TIME_DECIMALS), 10**TIME_DECIMALS)
    return f",{_second_text(leg.origin_unix_s + second)}.{part:0{TIME_DECIMALS}}Z"


@lru_cache(1)
def _second_text(unix_s: int) -> str:
    return utc_text(unix_s).removesuffix("Z")
