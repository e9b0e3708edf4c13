"""Sends the leader's commands, and notes who followed."""

import asyncio
import secrets
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from gateway.board.walker import Outcome, Walker
from gateway.mqtt.commands import Command, Reply

REPEAT_S = 1  # commands and replies are QoS 0, so that no broker keeps one for later
GIVE_UP_S = 5  # a later start would be out of step with the group
ASK_S = 60  # for so long the board asks again what became of a command


@dataclass(slots=True)
class _Sent:
    command: Command
    outcome: Outcome
    give_up_unix_s: float


class Commander:
    def __init__(self, send: Callable[[str, str], None]) -> None:
        self._send = send
        self._sent: dict[str, _Sent] = {}  # by device: its last command, until that is answered

    def command(
        self, walkers: Iterable[Walker], action: Literal["start", "stop"], timing: Mapping[str, int]
    ) -> None:
        now_s = time.time()
        command = Command.model_validate({"id": secrets.token_hex(8), "action": action, **timing})
        for walker in walkers:
            self._sent.pop(walker.device, None)
            if obstacle := _obstacle(walker, now_s):
                walker.outcome = Outcome(action, False, obstacle)
            else:
                walker.outcome = Outcome(action)
                self._sent[walker.device] = _Sent(command, walker.outcome, now_s + GIVE_UP_S)
                self._repeat(walker.device)

    def hear(self, device: str, reply: Reply) -> None:
        """An answer that comes after the board gave up still counts."""
        if (sent := self._sent.get(device)) and sent.command.id == reply.id:
            if reply.obeyed is not None:
                sent.outcome.followed, sent.outcome.reason = reply.obeyed, reply.reason
                del self._sent[device]
            elif reply.nonce != sent.command.nonce and time.time() < sent.give_up_unix_s:
                sent.command = sent.command.model_copy(update={"nonce": reply.nonce})
                self._repeat(device)

    async def run(self) -> None:
        """Until cancelled."""
        while True:
            await asyncio.sleep(REPEAT_S)
            for device in self._sent:
                self._repeat(device)

    def _repeat(self, device: str) -> None:
        """Without a nonce a command is not carried out, but its lost answer is given again."""
        sent = self._sent[device]
        command, late_s = sent.command, time.time() - sent.give_up_unix_s
        if late_s >= 0:
            sent.outcome.followed = None if command.nonce else False
            sent.outcome.reason = "No answer came."
            if not command.nonce or late_s > ASK_S:
                return
            command = command.model_copy(update={"nonce": None})
        self._send(f"vo2/{device}/command", command.model_dump_json(exclude_none=True))


def _obstacle(walker: Walker, now_s: float) -> str | None:
    if not walker.is_online(now_s):
        return "The gateway was out of reach."
    obeys = {broker.commands for broker in walker.health.brokers} if walker.health else set()
    if obeys == {None}:
        return "The gateway's release takes no commands; upgrade it."
    if obeys == {False}:
        return "The gateway takes no commands; its broker needs commands = true."
    return None
