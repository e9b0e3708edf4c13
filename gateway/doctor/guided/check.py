"""Leads through the steps. It owns a check's state, which the page and the terminal only show."""

import asyncio
import math
import secrets
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Protocol

from drivers.errors import InputError
from dsp.samples import Block
from gateway.doctor.guided import _board
from gateway.doctor.guided._file import check_file, report_of
from gateway.doctor.guided._measurement import Measurement
from gateway.doctor.guided._steps import STEPS, WALKED_STEPS, Step
from gateway.doctor.guided.view import CONTENTS, STAIRS, Answer, CheckView, Finding, Result, State
from gateway.doctor.line import sentence
from gateway.doctor.subject import Subject, Usage

# A check that is forgotten must not keep the sensors from the next hike. This is real time, even
# in a demo, since it waits for a person.
PATIENCE_S = 600
_LATE_SAMPLES_S = 2  # the last before "done" are still in a FIFO, or in the strap


class Demonstrator(Protocol):
    """Takes the steps in place of a wearer."""

    def perform(self, step: str, count: int) -> float:
        """Gives the clock's time at which it will be done."""

    def leave(self) -> None: ...


class Check:
    """Give `take` every delivery of the sources, for as long as `run` runs."""

    def __init__(self, subject: Subject, demonstrator: Demonstrator | None = None) -> None:
        self.file: bytes | None = None
        self._subject = subject
        self._demonstrator = demonstrator
        self._clock = subject.clock
        self._usage_before = Usage.now(subject.clock)
        self._results: list[Result] = []  # one for each step that is behind us
        self._taken: dict[str, Measurement] = {}  # by the step's title
        self._measuring: Measurement | None = None
        self._earliest_s, self._end_s = -math.inf, math.inf  # of the end of that
        self._stairs = 0
        self._answer: asyncio.Future[Answer] = asyncio.Future()
        self._changed = asyncio.Event()
        self._enter("working")

    async def run(self) -> None:
        try:
            while await self._offer_step():
                pass
            self._enter("working")
            await self._finish()
        finally:
            if self._demonstrator:
                self._demonstrator.leave()
            self._taken.clear()
            self._enter("done")

    def take(self, blocks: Sequence[Block]) -> None:
        if (taken := self._measuring) and (step := self._step) and not self._answer.done():
            taken.add(blocks, self._subject.sensors(), now_s := self._clock.now())
            if now_s >= self._end_s or step.is_complete(taken):
                self._answer.set_result("done")

    async def answer(self, turn: str, answer: str, stairs: int | None = None) -> None:
        """Returns once `view` shows what came of it."""
        if turn != self._turn or self._answer.done():
            return
        if not (given := next((each for each in self._answers if each == answer), None)):
            raise InputError(f"The answer must now be one of: {', '.join(self._answers)}.")
        if given == "done":
            self._end_s = max(self._clock.now() + _LATE_SAMPLES_S, self._earliest_s)
            self._enter("measuring", [each for each in self._answers if each != "done"])
            return
        if given == "start" and self._asks_for_stairs:
            if stairs is None or stairs not in STAIRS:
                raise InputError(f"Give the number of stairs, from {STAIRS[0]} to {STAIRS[-1]}.")
            self._stairs = stairs
        self._answer.set_result(given)
        await self.next_turn()

    async def next_turn(self) -> None:
        self._changed.clear()
        await self._changed.wait()

    def view(self) -> CheckView:
        step = self._step
        return CheckView(
            state=self._state,
            turn=self._turn,
            answers=self._answers,
            step=step.name if step else None,
            title=step.title if step else "The file",
            instruction=step.instruction if step else CONTENTS,
            asks_for_stairs=self._asks_for_stairs,
            elapsed_s=int(self._measuring.duration_s) if self._measuring else None,
            results=list(self._results),
            summary=self._summary(),
            has_passed=self._has_taken_a_step and not self._titles("failed"),
        )

    @property
    def _step(self) -> Step | None:
        return STEPS[len(self._results)] if len(self._results) < len(STEPS) else None

    @property
    def _asks_for_stairs(self) -> bool:
        return self._state == "ready" and self._step is not None and self._step.counts_stairs

    @property
    def _has_taken_a_step(self) -> bool:
        return any(result["verdict"] != "skipped" for result in self._results[: len(STEPS)])

    async def _offer_step(self) -> bool:
        """Whether the check goes on. After the last step, that one can still be repeated."""
        while (step := self._step) and (reason := self._why_not(step)):
            self._skip(step, reason)
        answers: list[Answer] = ["start", "skip"] if step else []
        answers += ["finish", "repeat"] if self._taken else ["finish"]
        answer = await self._ask("ready", answers)
        if step and answer == "start":
            answer = await self._measure(step)
        if step and answer == "skip":
            self._skip(step, "You skipped it.")
        if answer == "repeat":
            title, _ = self._taken.popitem()
            del self._results[[each.title for each in STEPS].index(title) :]
        return answer != "finish"

    async def _measure(self, step: Step) -> Answer:
        subject, now_s = self._subject, self._clock.now()
        count = self._stairs if step.counts_stairs else WALKED_STEPS
        if self._demonstrator:
            self._earliest_s = self._demonstrator.perform(step.name, count)
        self._end_s = now_s + step.limit_s
        self._measuring = taken = Measurement(now_s, count, subject.chips())
        answers: list[Answer] = ["done"] if step.ends_by_hand else []
        answer = await self._ask("measuring", [*answers, "skip", "finish"])
        self._measuring = None
        if answer == "done" and not self._why_not(step):  # a chip may have been starting before
            self._enter("working")
            findings = await self._clock.offload(None, partial(step.judge, taken))
            self._taken[step.title] = taken
            self._add_result(step.name, step.title, findings)
        return answer

    async def _finish(self) -> None:
        subject = self._subject
        while step := self._step:
            self._skip(step, "The check ended before it.")
        load = _board.load(subject.ready, self._usage_before)
        self._add_result("board", "The Pi", load + _board.power(subject.board()))
        bug_report = await subject.bug_report()
        report = subject.without_names(report_of(self.view(), self._taken, subject.chips()))
        write = partial(check_file, report + bug_report, self._taken)
        self.file = await self._clock.offload(None, write)

    async def _ask(self, state: State, answers: Sequence[Answer]) -> Answer:
        self._answer = asyncio.Future()
        self._enter(state, answers)
        with suppress(TimeoutError):
            return await asyncio.wait_for(self._answer, PATIENCE_S)
        return "finish"

    def _enter(self, state: State, answers: Sequence[Answer] = ()) -> None:
        self._state, self._answers, self._turn = state, answers, secrets.token_hex(4)
        self._changed.set()

    def _why_not(self, step: Step) -> str | None:
        sensors = self._subject.sensors()
        if step.fitted(sensors):
            return None
        name = next(iter(step.judges))
        cause = sensors[name].detail or f"no {'GPS' if name == 'gps' else name} is in use"
        return f"{sentence(cause)}."

    def _skip(self, step: Step, reason: str) -> None:
        self._results.append(
            Result(step=step.name, title=step.title, verdict="skipped", findings=[], reason=reason)
        )

    def _add_result(self, step: str, title: str, findings: Sequence[Finding]) -> None:
        has_failed = any(finding["verdict"] == "PROBLEM" for finding in findings)
        self._results.append(
            Result(
                step=step,
                title=title,
                verdict="failed" if has_failed else "passed",
                findings=list(findings),
                reason="",
            )
        )

    def _titles(self, verdict: str) -> str:
        return ", ".join(r["title"] for r in self._results if r["verdict"] == verdict)

    def _summary(self) -> str:
        if failed := self._titles("failed"):
            outcome = f"Failed: {failed}."
        elif self._has_taken_a_step:
            outcome = "Every step that was taken passed."
        else:
            return "No sensor was checked."
        return f"{outcome} Skipped: {skipped}." if (skipped := self._titles("skipped")) else outcome
