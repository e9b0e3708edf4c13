"""The install and its undoing, in order. Each step can be taken again without harm."""

import os
from dataclasses import replace

from gateway.install import _power, _wifi_copies, broker, gps, hotspot, i2c, program
from gateway.install.advice import advice
from gateway.install.group import is_groups
from gateway.install.host import Host
from gateway.install.places import ACCOUNT, CARD, CONFIG_DIR, POWER_RULE, UNIT
from gateway.install.plan import Plan
from gateway.install.start import start_service, write_settings
from gateway.settings.tables import SYSTEM_CONFIG, SYSTEM_DATA_DIR, load_config
from gateway.shipped import shipped

DEVICE_GROUPS = ("i2c", "bluetooth")  # the unit fails to start if either is missing
APT = ("apt-get", "--yes", "--option", "DPkg::Lock::Timeout=300")  # a first boot may be updating


def install(host: Host, plan: Plan) -> None:
    slot = program.build(host, plan.program_source)
    _install_packages(host, plan)
    _make_accounts(host)
    host.make_folder(CONFIG_DIR, 0o755, f"root:{ACCOUNT}")
    host.make_folder(SYSTEM_DATA_DIR, 0o750, f"{ACCOUNT}:{ACCOUNT}")
    if not host.exists(UNIT):  # no program reads them yet, and a second try need not ask again
        write_settings(host, plan.files)
        plan = replace(plan, files={})
    mode = "always" if plan.hotspot else "fallback" if plan.fallback_hotspot else "off"
    host.write(hotspot.CHOICE, f"{mode}\n".encode())

    needs_reboot = _power.set_up(host, plan.power)
    i2c.enable(host)
    _wifi_copies.set_up(host)
    host.attempt("rfkill", "unblock", "bluetooth")  # trixie blocks it, and no strap could be found
    host.write(POWER_RULE, shipped("config/polkit.rules").read_bytes())
    if plan.gps_receiver:
        gps.set_up(host, plan.gps_receiver)
    phone_password = None if plan.foreign_broker else broker.set_up(host)
    start_service(host, plan, slot)

    # Last, so that an install that fails does not leave the Pi off its network.
    hotspot_password = None
    if mode == "off":
        hotspot.undo(host)
        host.remove(CARD)
    else:
        in_group = any(map(is_groups, plan.config.brokers))
        hotspot_password = hotspot.set_up(host, plan.config.device, plan.hotspot, in_group=in_group)

    if not host.dry_run:
        config = load_config(host.at(SYSTEM_CONFIG))
        text = advice(host, config, plan.foreign_broker, phone_password, hotspot_password)
        host.execute(["sync"])  # the plug may be pulled next
        print(text)
        if needs_reboot:
            print("Changes to the power savings and the off button take effect at the next boot.")


def undo(host: Host) -> None:
    if host.exists(UNIT):
        host.run("systemctl", "disable", "--now", UNIT.name)
        host.remove(UNIT)
        host.run("systemctl", "daemon-reload")
    broker.undo(host)
    hotspot.undo(host)
    for path in (hotspot.CHOICE, CARD, POWER_RULE):
        host.remove(path)
    i2c.undo(host)
    _power.undo(host)
    _wifi_copies.undo(host)
    gps._undo(host)
    program.undo(host)  # last, as it may be this very program
    if not host.dry_run:
        host.execute(["sync"])
        print(
            "\nThe gateway is removed; changes to Wi-Fi, I2C and power take effect at the next "
            "boot.\n"
            "Your hikes, your configuration and Debian's packages are kept. To delete the first "
            f"two:\n  sudo rm -r {SYSTEM_DATA_DIR} {CONFIG_DIR}\n"
            f"  sudo userdel {ACCOUNT}; sudo groupdel {ACCOUNT}"
        )


def _install_packages(host: Host, plan: Plan) -> None:
    """Only those that are missing, so that a change of settings needs no internet."""
    wanted = ["bluez", "rfkill", "polkitd", *i2c.PACKAGES]
    wanted += [] if plan.foreign_broker else broker.PACKAGES
    wanted += hotspot.PACKAGES if plan.hotspot or plan.fallback_hotspot else []
    wanted += gps.PACKAGES if plan.gps_receiver else []
    query = ("dpkg-query", "--show", "--showformat=${db:Status-Status}")
    if missing := [name for name in wanted if host.ask(*query, name) != "installed"]:
        host.attempt(*APT, "update")
        host.run(*APT, "install", *missing, mend="check the Pi's internet connection and clock")


def _make_accounts(host: Host) -> None:
    for group in (ACCOUNT, *DEVICE_GROUPS):
        if host.ask("getent", "group", group) is None:
            host.run("groupadd", "--system", group)
    if host.ask("getent", "passwd", ACCOUNT) is None:
        no_login = ("--home-dir", str(SYSTEM_DATA_DIR), "--shell", "/usr/sbin/nologin")
        host.run("useradd", "--system", "--gid", ACCOUNT, *no_login, ACCOUNT)
    # Whoever sets it up can then list and export the hikes without sudo.
    if (user := os.environ.get("SUDO_USER", "root")) != "root":
        host.run("usermod", "--append", "--groups", f"{ACCOUNT},i2c", user)
