"""What `edit` asks and tells."""

import io

import pytest

from drivers.errors import InputError
from gateway.cli import main
from gateway.history.history import History
from gateway.log.read.reader import LogReader
from gateway.log.records import HikeEdit
from gateway.wearers.file import write_wearers
from tests.gateway.progress.stored import guided_walk, hike, store

START = "2026-06-14T08:30:00Z"


class Terminal(io.StringIO):
    def isatty(self):
        return True


def stored(data_dir):
    with LogReader(data_dir) as reader:
        return [(one.name, one.start[:4]) for one in reader.hikes()]


@pytest.mark.parametrize(
    ("stdin", "status", "expected"),
    [
        (Terminal("\n"), 1, (None, "2026")),
        (Terminal("y\n"), 0, ("Lake", "2062")),
        (io.StringIO(), 0, ("Lake", "2062")),  # a script
    ],
)
def test_a_start_in_2062_gets_a_question(
    tmp_path, monkeypatch, capsys, caplog, stdin, status, expected
):
    store(tmp_path, hike(1, START))
    monkeypatch.setattr("sys.stdin", stdin)

    words = ["edit", "1", "--name=Lake", "--start=2062-06-14 08:30", f"--data-dir={tmp_path}"]
    assert main(words) == status

    assert "Is the date right?" in capsys.readouterr().err + caplog.text
    assert stored(tmp_path) == [expected]


def test_a_move_says_that_the_walking_peak_goes_along(tmp_path, caplog):
    caplog.set_level("INFO")
    write_wearers(tmp_path, "anna", {"anna": {"name": "Anna"}})
    store(tmp_path, hike(1, START, workouts=[guided_walk(21.5)]))

    assert main(["edit", "1", "--wearer=Anna", f"--data-dir={tmp_path}"]) == 0

    assert "21.5 mL/kg/min, has moved with it" in caplog.text


def test_several_edits_are_stored_together_or_not_at_all(tmp_path):
    store(tmp_path, hike(1, START), hike(2, START))

    with pytest.raises(InputError, match="shorten it"):
        History(tmp_path).edit(HikeEdit("0001-bcdfgh", "Lake"), HikeEdit("0002-bcdfgh", "x" * 101))

    assert stored(tmp_path) == [(None, "2026")] * 2
