"""Text on which a careless pattern backtracks for hours, and folders that never end.

Nothing here is timed: such a pattern would run into the limit that every test has.
"""

import pytest

from drivers.errors import InputError
from drivers.files.activity import activity_of
from drivers.files.containers.members import on_disk
from drivers.files.route import read_route
from drivers.files.tables.clock_times import is_clock_time
from tests.drivers.files.made import actigraph, gpx, points, read, save


@pytest.mark.parametrize("reader", [read, read_route])
def test_a_doctype_of_brackets(tmp_path, reader):
    path = save(tmp_path / "a.gpx", "<!DOCTYPE gpx " + "[]" * 40)
    with pytest.raises(InputError, match="GPX"):
        reader(path)
    assert activity_of(on_disk(path)) is None


@pytest.mark.parametrize(
    "text", ['<gpx creator="A & B"><trk/></gpx>', '<?xml version="1.0"?><gpx v']
)
def test_damage_in_the_first_tag_is_named(tmp_path, text):
    with pytest.raises(InputError, match="the GPX file is damaged"):
        read(save(tmp_path / "a", text))


def test_entities_in_the_first_tag_are_refused(tmp_path):
    entities = "".join(f'<!ENTITY e{n + 1} "' + f"&e{n};" * 10 + '">' for n in range(12))
    text = f'<!DOCTYPE gpx [<!ENTITY e0 "a">{entities}]><gpx creator="&e12;"/>'
    with pytest.raises(InputError, match="not as GPX has it"):
        read(save(tmp_path / "a", text))


def test_a_line_of_dashes_is_no_rule_if_a_letter_ends_it(tmp_path):
    text = actigraph("0.1,0.6,0.8\n" * 100).replace("Serial", "-" * 60_000 + "Serial")
    assert read(save(tmp_path / "a", text)).duration_s == 2


def test_spaces_after_a_clock_time():
    assert not is_clock_time("1:00" + " " * 2**20 + "x")


def test_a_looping_link_in_a_folder_is_passed_over(tmp_path):
    save(tmp_path / "a.gpx", gpx(points(20, every_s=40)))
    (tmp_path / "itself").symlink_to("itself")
    (tmp_path / "here").symlink_to(".")
    assert (read(tmp_path).duration_s, len(read_route(tmp_path))) == (760, 1)
    for reader in (read, read_route):
        with pytest.raises(InputError, match="symbolic links; check the path"):
            reader(tmp_path / "itself")
