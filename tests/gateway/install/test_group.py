"""`install --group`, with the files that `accounts` writes."""

import tomllib

import pytest

from drivers.errors import InputError
from gateway.cli import main
from gateway.commands import accounts
from gateway.install import hotspot

LOCAL = "mqtt://localhost:1883"


def walker_file(folder, urls):
    assert main(["accounts", "--walkers=2", f"--broker={urls}", f"--output={folder}"]) == 0
    return folder / "walker-2.toml"


def test_a_pi_joins_a_group_changes_it_and_leaves(pi, wearer, tmp_path):
    club = walker_file(tmp_path / "club", "mqtt://a.example,mqtt://b.example")
    pi.install(f"{wearer} --group {club}")
    local, broker = pi.config.brokers
    assert (local.url, local.commands) == (LOCAL, False)
    assert (pi.config.device, broker.username, broker.commands) == ("walker-2", "walker-2", True)
    assert [node.address.host for node in broker.nodes()] == ["a.example", "b.example"]
    assert broker.password_file.read_text().strip() == tomllib.loads(club.read_text())["password"]
    assert f"{hotspot.WATCHER} --in-group\n" in (pi / hotspot.WATCHER_UNIT).read_text()

    before = pi.files()
    pi.install(f"--group {club}")
    pi.install()
    assert pi.files() == before

    pi.install(f"--group {walker_file(tmp_path / 'study', 'mqtts://c.example')}")
    assert [broker.url for broker in pi.config.brokers] == [LOCAL, "mqtts://c.example:8883"]
    pi.install("--group off")
    assert [broker.url for broker in pi.config.brokers] == [LOCAL]
    assert "--in-group" not in (pi / hotspot.WATCHER_UNIT).read_text()


def test_under_apparmor_it_names_the_mend(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(accounts, "APPARMOR_PROFILE", profile := tmp_path / "mosquitto")
    walker_file(club := tmp_path / "our [club]", "mqtt://a.example")
    assert "AppArmor" not in caplog.text
    profile.touch()
    walker_file(club, "mqtt://a.example")
    assert f"cat '{club}/apparmor.rules' | sudo tee -a {tmp_path}/local/mosquitto" in caplog.text
    assert rf'"{tmp_path}/our \[club\]/mosquitto.*" rwk,' in (club / "apparmor.rules").read_text()


def test_another_file_is_refused_before_anything_changes(pi, wearer, tmp_path):
    leader = walker_file(tmp_path / "club", "mqtt://a.example").with_name("leader.toml")
    before = pi.files()
    with pytest.raises(InputError, match="a file from `vo2-gateway accounts`"):
        pi.install(f"{wearer} --group {leader}")
    assert pi.files() == before
