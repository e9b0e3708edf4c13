"""Each of the 800 bits of SQLite's header, flipped."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from drivers.errors import InputError
from gateway.cli import main
from gateway.log.read.reader import LogReader
from gateway.log.repair import merge
from gateway.log.repair.check import damage_in
from gateway.log.schema import VERSION, NewerLogError
from gateway.log.write.fault_handling import FaultTolerantStore
from tests.gateway.log.made import batches, store
from tests.system.commands import records_of

OLD, NEW = "0001-bbbbbb", "0002-cccccc"
# Each bit of these has a meaning of its own. The other fields are counts, flags or text.
LAYOUT_BITS, VERSION_BITS = range(16 * 8, 24 * 8), range(60 * 8, 64 * 8)


@pytest.fixture
def tmp_path(tmp_path):
    """In memory where there is such a folder, since thousands of commits wait for the disk."""
    with TemporaryDirectory(dir="/dev/shm" if os.access("/dev/shm", os.W_OK) else tmp_path) as name:
        yield Path(name)


def flipped(data, bit):
    data = bytearray(data)
    data[bit // 8] ^= 1 << bit % 8
    return bytes(data)


def start_and_record(folder, parts, is_damaged):
    """What the service does, with no threads."""
    with closing(FaultTolerantStore(folder, 10**9)) as log:
        log.write([], {}, None, starting=True)
        if is_damaged and not log.repair.damaged_dir:
            log.set_aside()
        assert bool(log.repair.damaged_dir) == is_damaged
        if damaged := log.repair.damaged_dir:
            log.adopt(damaged, merge.draft(damaged, lambda: False))
        assert log.write(parts, {}, None)
        assert is_damaged or not log.repair.notice


@pytest.mark.parametrize(
    "bits",
    [
        pytest.param(sorted({*range(0, 800, 9), *LAYOUT_BITS, *VERSION_BITS}), id="of each field"),
        pytest.param(range(800), id="all", marks=pytest.mark.soak),
    ],
)
def test_no_bit_costs_a_hike_and_the_check_foretells_what_the_service_does(tmp_path, bits):
    original = (store(tmp_path / "original", batches(OLD, 5)) / "hikes.sqlite").read_bytes()
    parts, folder, left_alone = list(batches(NEW, 5)), tmp_path / "data", []
    for bit in bits:
        folder.mkdir()
        (path := folder / "hikes.sqlite").write_bytes(flipped(original, bit))
        try:
            is_damaged = damage_in(folder) is not None
        except NewerLogError:
            with pytest.raises(InputError, match=r"later release.*upgrade.*damaged.*--salvage"):
                start_and_record(folder, parts, False)
            assert path.read_bytes() == flipped(original, bit)
            assert len(records_of("sessions", "--data-dir", folder, "--salvage")) == 1
            left_alone.append(int.from_bytes(path.read_bytes()[60:64]))
        else:
            start_and_record(folder, parts, is_damaged)
            with LogReader(folder) as log:
                assert [len(list(log.readings(s))) for s in (OLD, NEW)] == [5, 5], bit
        shutil.rmtree(folder)
    assert left_alone == [VERSION ^ bit for bit in (1, 2, 4, 8) if not VERSION & bit]


def test_a_header_that_forbids_writing_is_not_blamed_on_the_user(tmp_path, capsys):
    path = store(tmp_path, batches(OLD, 5)) / "hikes.sqlite"
    path.write_bytes(flipped(path.read_bytes(), 18 * 8 + 2))
    assert main(["edit", "1", "--name", "Lake", "--data-dir", str(tmp_path)]) == 2
    assert "is damaged" in capsys.readouterr().err


@pytest.mark.parametrize(("version", "change"), [(99, ""), (VERSION + 64, "CREATE TABLE maps (a)")])
def test_what_no_flipped_bit_explains_is_a_later_release(tmp_path, version, change):
    with closing(sqlite3.connect(store(tmp_path, batches(OLD, 5)) / "hikes.sqlite")) as db:
        db.executescript(f"PRAGMA user_version = {version}; {change}")
    with pytest.raises(NewerLogError):
        damage_in(tmp_path)
