"""Says of one quantity what was measured, what was expected, and the mend."""

from gateway.doctor.guided.view import Finding
from gateway.doctor.line import Verdict, sentence


def judged(name: str, expected: str, measured: str, mend: str | None) -> Finding:
    """It is a problem if there is a mend."""
    return _finding("PROBLEM" if mend else "ok", name, expected, measured, mend)


def noted(name: str, expected: str, measured: str, advice: str | None = None) -> Finding:
    """For what could not be judged, or does the owner no harm."""
    return _finding("note", name, expected, measured, advice)


def _finding(
    verdict: Verdict, name: str, expected: str, measured: str, mend: str | None
) -> Finding:
    text = f"{name}: {measured} (expected: {expected})."
    return Finding(verdict=verdict, text=f"{text} {sentence(mend)}." if mend else text)
