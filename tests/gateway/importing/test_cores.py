"""`import` on several cores."""

import os
import signal
import subprocess
import time
from pathlib import Path

import pytest

from gateway.importing import _pool, _queue, importer
from gateway.log.read.reader import LogReader
from tests.gateway.importing.files import BODY, gpx, written
from tests.gateway.importing.outings import DRIVE, WALK, gpx_of, track, way
from tests.system.commands import COMMAND


def test_any_number_of_cores_stores_the_same(folders, tmp_path, monkeypatch):
    walks = {day: way((13, WALK), start_s=day * 86_400, seed=day) for day in range(7)}
    files = {f"{day}_gpx": gpx_of(track(walks[day], pulse=115 + day)) for day in (0, 1, 5, 6)}
    files["2_gpx"] = gpx_of(track(way((2, DRIVE), start_s=2 * 86_400)))
    files["3_gpx"] = gpx_of(track(walks[3][:30]), track(walks[4][:30]))
    files["watch_gpx"] = gpx_of(track(walks[3][:25], pulse=120))
    folder, stored = written(tmp_path / "in", **files), []
    for cores in (1, 3):
        monkeypatch.setattr(importer, "most_processes", lambda cores=cores, **_: cores)
        data = folders(f"on-{cores}")
        data.take(folder)
        hikes = [(h["session"], data.records("export", h["session"])) for h in data.hikes()]
        assert len(hikes) == 6
        assert all(r.pop("session") == session for session, readings in hikes for r in readings)
        stored.append([(session[:4], readings) for session, readings in hikes])
    assert stored[0] == stored[1]
    with LogReader(data.path) as reader:
        start = reader.changes(hikes[-1][0])[0]
    assert len(start.values["past"]["hikes"]) == 2  # the first two of the same run


def test_a_service_that_records_keeps_a_core_and_memory(monkeypatch):
    def most(free_mb, is_recording):
        monkeypatch.setattr(Path, "read_text", lambda _: f"MemAvailable: {1000 * free_mb} kB")
        return _pool.most_processes(is_recording=is_recording)

    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(4))
    assert [most(2000, False), most(2000, True), most(220, False), most(220, True)] == [4, 3, 3, 1]


def _die(*_):
    os.kill(os.getpid(), signal.SIGKILL)


def test_a_process_that_dies_stops_the_import_with_a_message(data, tmp_path, monkeypatch):
    monkeypatch.setattr(importer, "most_processes", lambda **_: 2)
    monkeypatch.setattr(_queue, "read", _die)
    folder = written(tmp_path / "in", **{f"{day}_gpx": gpx(day) for day in range(4)})
    assert "4 not reached" in data.take(folder, status=2)
    assert "memory runs out" in data.errors


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="it needs two cores")
@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_a_kill_leaves_whole_hikes_and_no_process(data, tmp_path, how):
    folder = written(tmp_path / "in", **{f"{day}_gpx": gpx(day, 5) for day in range(16)})
    words = [*COMMAND, "import", folder, f"--data-dir={data.path}", *BODY]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        while process.poll() is None and not any(data.path.glob(".vo2-job-*/read-8")):
            time.sleep(0.01)
        process.send_signal(how)
        told = process.communicate(timeout=60)[0]  # which waits for all that share its output
    assert b"Traceback" not in told
    assert {hike["elapsed_s"] for hike in data.hikes()} <= {300}
    data.take(folder)
    assert [hike["elapsed_s"] for hike in data.hikes()] == [300] * 16
