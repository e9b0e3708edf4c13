"""What a check shows, on the page and in the terminal alike, and the answers that it takes."""

from collections.abc import Sequence
from typing import Literal, TypedDict

from gateway.doctor.line import Line, Verdict

FILE_NAME = "vo2-gateway-check.zip"
CONTENTS = (
    "The file holds these results, the board, the system, the chips' identities, the versions, the "
    "service's latest messages, and the steps' samples of acceleration, temperature and air "
    "pressure, which tells your altitude roughly. It holds no position, pulse, body, name, address "
    "or secret."
)
STAIRS = range(12, 101)  # fewer would be lost in a barometer's noise

State = Literal["ready", "measuring", "working", "done"]
# "repeat" takes the last step again, and "finish" leaves out those that remain.
Answer = Literal["start", "done", "skip", "repeat", "finish"]


class Finding(TypedDict):
    verdict: Verdict
    text: str  # what was measured, what was expected, and the mend


class Result(TypedDict):
    step: str
    title: str
    verdict: Literal["passed", "failed", "skipped"]
    findings: list[Finding]
    reason: str  # for which it was skipped


class CheckView(TypedDict):
    state: State
    turn: str  # changes with the state; an answer names the turn that it is meant for
    answers: Sequence[Answer]
    step: str | None
    title: str
    instruction: str
    asks_for_stairs: bool  # "start" needs their number
    elapsed_s: int | None  # while it measures
    results: list[Result]
    summary: str
    has_passed: bool


def result_text(result: Result) -> str:
    lines = [Line(**finding) for finding in result["findings"]]
    lines += [Line("note", result["reason"])] if result["reason"] else []
    return "\n".join([f"{result['title']}: {result['verdict']}", *map(str, lines)])
