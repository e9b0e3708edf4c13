"""A simulated LIS3DH."""

from typing import ClassVar

from drivers.sim.chips.accelerometer import SimAccelerometer

CTRL_REG1, CTRL_REG4, CTRL_REG5, OUT, FIFO_CTRL, FIFO_SRC = 0x20, 0x23, 0x24, 0x28, 0x2E, 0x2F
BYPASS, STREAM = 0, 2
RATES_HZ = (0, 1, 10, 25, 50, 100, 200, 400, 1620, 1344)
MG_PER_12_BIT = (1, 2, 4, 12)


class SimLis3dh(SimAccelerometer):
    ADDRESS = 0x19
    ID_REGISTER = 0x0F
    IDENTITIES: ClassVar = dict.fromkeys(
        ("lis3dh", "lis2dh12", "lsm303", "lsm303agr", "lsm303dlhc"), 0x33
    )
    DEFAULTS: ClassVar = {CTRL_REG1: 0x07}
    FIFO_SAMPLES = 32
    _FIFO_MODE = (FIFO_CTRL, 0xC0)
    NOISE_G = 0.0011

    def _rate_hz(self) -> float:
        return RATES_HZ[self.registers[CTRL_REG1] >> 4]

    def _scale(self) -> tuple[float, int]:
        g_per_12_bit = MG_PER_12_BIT[self.registers[CTRL_REG4] >> 4 & 0x03] / 1000
        return g_per_12_bit * (1 << self._unused_bits) / 16, 2**15 >> self._unused_bits

    @property
    def _unused_bits(self) -> int:
        return 4 if self.registers[CTRL_REG4] & 0x08 else 6

    def _store(self, samples: list[bytes]) -> None:
        mode = self.registers[FIFO_CTRL] >> 6
        if mode != BYPASS and self.registers[CTRL_REG5] & 0x40:
            self._queue(samples, keep_newest=mode == STREAM)
        else:
            self.registers[OUT : OUT + 6] = samples[-1]

    def _read(self, register: int, length: int) -> bytes:
        if not register & 0x80 and length > 1:
            return self._read(register, 1) * length
        register &= 0x7F
        level = len(self._fifo)
        self.registers[FIFO_SRC] = (level == 32) << 6 | (level == 0) << 5 | min(level, 31)
        if register == OUT and length >= 6 and (sample := self._pop()):
            self.registers[OUT : OUT + 6] = sample
        return super()._read(register, length)
