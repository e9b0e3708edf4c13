"""The check in a terminal. Like the page, it only shows what the running gateway says."""

import json
import select
import sys
import termios
import textwrap
import time
from typing import BinaryIO

from drivers.errors import InputError
from gateway.doctor.guided.view import Answer, CheckView, Result, result_text
from gateway.doctor.line import WIDTH
from gateway.doctor.page_client import asking
from gateway.settings.tables import Config

_POLL_S = 0.25
_MEANINGS: dict[Answer, str] = {
    "start": "start",
    "done": "say that you are done",
    "skip": "skip it",
    "repeat": "repeat the last step",
    "finish": "finish the check",
}


class Terminal:
    """`keys` must be unbuffered, or a line could wait in it unseen."""

    def __init__(self, config: Config, keys: BinaryIO) -> None:
        self._config = config
        self._keys = keys
        self._shown: list[Result] = []

    def lead(self) -> tuple[CheckView, bytes]:
        """Begins a check, or joins the one under way. Gives its last view, and its file."""
        view = self._ask("check/begin", {})
        _say("Until the check ends, nothing is recorded. Ctrl-C ends it early.")
        while view["state"] != "done":
            try:
                view = self._take_turn(view)
            except KeyboardInterrupt:
                view = self._answer(self._ask("check"), "finish")
        self._show_results(view)
        print(view["summary"])
        _say(view["instruction"])
        with asking(self._config, "check/file") as response:
            return view, response.read()

    def _take_turn(self, view: CheckView) -> CheckView:
        self._show_results(view)
        if view["state"] == "ready":
            _say(f"{view['title']}. {view['instruction']}" if view["step"] else "That was all.")
        if keys := _keys_of(view):
            if self._keys.isatty():
                termios.tcflush(self._keys, termios.TCIFLUSH)  # what was meant for an earlier turn
            _prompt(view, keys)
        elif view["state"] == "measuring":
            print("Measuring ...", file=sys.stderr)
        turn = view["turn"]
        while view["turn"] == turn:
            if not keys:
                time.sleep(_POLL_S)
            elif select.select([self._keys], [], [], _POLL_S)[0]:
                try:
                    return self._obey(view, keys, self._keys.readline())
                except InputError as refusal:
                    print(refusal, file=sys.stderr)
                    _prompt(view, keys)
            view = self._ask("check")
        return view

    def _obey(self, view: CheckView, keys: dict[str, Answer], line: bytes) -> CheckView:
        typed = line.decode(errors="replace").strip().lower()
        if not line:  # the end of the input
            return self._answer(view, "finish")
        if typed.isdecimal() and view["asks_for_stairs"]:
            return self._answer(view, "start", int(typed[:9]))
        if typed not in keys:
            raise InputError("That is none of the answers.")
        return self._answer(view, keys[typed])

    def _answer(self, view: CheckView, answer: Answer, stairs: int | None = None) -> CheckView:
        if answer not in view["answers"]:
            return view
        return self._ask("check/answer", {"turn": view["turn"], "answer": answer, "stairs": stairs})

    def _ask(self, path: str, body: object = None) -> CheckView:
        with asking(self._config, path, body) as response:
            view: CheckView | None = json.load(response)
        if view is None:
            raise OSError("the gateway has restarted, which ended the check; run it again")
        return view

    def _show_results(self, view: CheckView) -> None:
        for result in view["results"]:
            if result not in self._shown:
                print(result_text(result), flush=True)
        self._shown = view["results"]


def _keys_of(view: CheckView) -> dict[str, Answer]:
    """Enter gives the first answer, and its initial each other. A step that is timed takes none."""
    if view["state"] != "ready" and "done" not in view["answers"]:
        return {}
    first, *others = view["answers"]
    return {"": first} | {answer[0]: answer for answer in others}


def _prompt(view: CheckView, keys: dict[str, Answer]) -> None:
    first = "Type the number of stairs" if view["asks_for_stairs"] else "Press Enter"
    offers = (f"{key or first} to {_MEANINGS[answer]}" for key, answer in keys.items())
    print(f"{'; '.join(offers)}.", file=sys.stderr)


def _say(text: str) -> None:
    print(f"\n{textwrap.fill(text, WIDTH)}", file=sys.stderr)
