"""What an error of the bus means, and its mend, in the user's words."""

import errno

CHECK_WIRES = "check its power and its four wires"
# The Pi's adapter gives the first, most others the second, and the kernel's i2c-stub the third.
NO_ANSWER = (errno.EREMOTEIO, errno.ENXIO, errno.ENODEV)


def why_closed(number: int, error: OSError) -> str:
    node = f"/dev/i2c-{number}"
    match error.errno:
        case errno.ENOENT | errno.ENODEV:
            return (
                f"I2C is not enabled ({node} is missing): run `sudo raspi-config nonint do_i2c 0` "
                "and reboot, or correct i2c_bus"
            )
        case errno.EACCES:
            return (
                f"This user is not in the group i2c, which may open {node}: run "
                "`sudo usermod -aG i2c $USER` and log in again"
            )
        case errno.EPERM:
            return f"A device policy blocks {node}: give the unit `DeviceAllow=char-i2c rw`"
    return f"{node} cannot be opened ({error.strerror}): correct i2c_bus, or reboot"


def why_held(number: int, address: int, kernel_name: str | None) -> str:
    device = f"{number}-{address:04x}"
    return (
        f"A kernel driver{f' ({kernel_name})' if kernel_name else ''} holds 0x{address:02X}: "
        "if that is your sensor, remove its dtoverlay from /boot/firmware/config.txt, or run "
        f"`echo {device} | sudo tee /sys/bus/i2c/devices/{device}/driver/unbind`"
    )


def why_gone(subject: str) -> str:
    """`subject` is such as "The BMP280 at 0x76"."""
    return f"{subject} stopped answering: {CHECK_WIRES}"


def why_failed(subject: str, error: OSError) -> str:
    if error.errno in NO_ANSWER:
        return why_gone(subject)
    if error.errno == errno.ETIMEDOUT:
        return (
            f"{subject} times out (errno {error.errno}), so a line is held low: look for a short "
            "on SDA or SCL, then cut the sensors' power for a moment"
        )
    return f"{subject} gives a bus error (errno {error.errno}): {CHECK_WIRES}, and keep them short"
