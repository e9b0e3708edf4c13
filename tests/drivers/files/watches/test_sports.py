import pytest

from drivers.files.watches.sports import is_on_foot, is_run


@pytest.mark.parametrize(
    ("names", "verdict"),
    [
        (["Hike", "hiking", "Nordic Walking", "TrailRun", "trail_running", "treadmill", "4"], True),
        (["EBikeRide", "trekking bike", "Biking", "AlpineSki", "driving", "motorcycling"], False),
        (["", "generic", "Wandern", "Radrunde", "Rundfahrt", "volcano", "cardio", "1"], None),
    ],
)
def test_a_name_decides_only_if_we_know_it(names, verdict):
    assert {name: is_on_foot(name) for name in names} == dict.fromkeys(names, verdict)


def test_a_run():
    assert [is_run(name) for name in ("VirtualRun", "9", "hiking", "Runde")] == [1, 1, 0, 0]
