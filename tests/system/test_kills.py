"""The plug is pulled 50 times, at seeded moments."""

import json
import random
import sqlite3
import time
from contextlib import closing

from gateway.log.read.reader import LogReader
from gateway.replay.rerun import Rerun
from tests.system.brokers import wait_for
from tests.system.commands import TOTALS, forked, records_of

KILLS = 50


def test_fifty_kills_lose_no_minute_and_at_most_ten_seconds_each(tmp_path, broker, phone):
    data_dir, chance = tmp_path / "data", random.Random(5)
    demo = ["demo", "--broker", broker.url, "--data-dir", data_dir, "--http-port=0", "--speed=300"]

    def live_s():
        seen = phone.texts("live")[-1:]
        return json.loads(seen[0])["elapsed_s"] if seen else 0

    stored_s = 0
    for _ in range(KILLS):
        child = forked(*demo)
        # In the start-up, just as a minute is stored and sent, or anywhere.
        after_s = chance.choice([0, (stored_s // 60 + 1) * 60, stored_s + chance.randint(8, 30)])
        try:
            wait_for(lambda after_s=after_s: live_s() >= after_s)
            time.sleep(chance.uniform(0, 0.02 if after_s else 0.15))
            assert child.is_alive()
        finally:
            child.kill()
            child.join()
        stored_s = sum(s["elapsed_s"] for s in records_of("sessions", "--data-dir", data_dir))
        assert stored_s + 10 >= live_s() + 2  # the sensors were 2 s ahead of `live`

    minutes = stored_s // 60 + 2
    last = forked(*demo, "--minutes", minutes)
    last.join()
    assert last.exitcode == 0
    wait_for(lambda: phone.on("session"))

    with LogReader(data_dir) as log:
        [summary] = log.sessions()
        readings = list(log.readings(summary["session"]))
        stored = log.minutes(summary["session"])
        assert phone.minutes() == [minute | {"wearer": "default"} for minute in stored]
        assert list(Rerun(log, summary["session"])) == readings
    assert [minute["minute"] for minute in phone.minutes()] == list(range(1, minutes + 1))
    assert all(again in phone.minutes() for again in phone.payloads("minute"))
    assert phone.payloads("session") == [summary]
    assert [reading["elapsed_s"] for reading in readings] == list(range(1, 60 * minutes + 1))
    for name in TOTALS:
        known = [reading[name] for reading in readings if reading[name] is not None]
        assert known == sorted(known)
    assert summary["measured_s"] > 0.6 * summary["elapsed_s"]
    assert phone.texts("status").count("offline") > KILLS / 2  # the last will
    with closing(sqlite3.connect(data_dir / "hikes.sqlite")) as db:
        assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
