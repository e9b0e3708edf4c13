"""The pytest plugin of `make quick`: the tests nearest to the latest edits, for under a minute."""

import time
from functools import cache

import pytest

from tests.needs import ROOT

LIMIT_S = 40  # from the first test; collecting them and ending take the rest of the minute
_BEGAN_S = pytest.StashKey[float]()


@cache
def edited_unix_s(test_file):
    """The last edit of this file, or of a source file in the folder that its own mirrors."""
    mirrored = ROOT / test_file.parent.relative_to(ROOT / "tests")
    return max(path.stat().st_mtime for path in (test_file, *mirrored.glob("[!.]*.py")))


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: -edited_unix_s(item.path))


def pytest_runtest_setup(item):
    now_s = time.monotonic()
    if now_s - item.session.stash.setdefault(_BEGAN_S, now_s) > LIMIT_S:
        pytest.skip(f"not reached in {LIMIT_S} s; `make test` runs them")
