"""Seeded sequences of a phone's actions, with the demo killed among them and during them."""

import asyncio
import base64
import copy
import json
import random
import socket
from contextlib import suppress

import aiohttp
import pytest

from tests.system.commands import forked
from tests.system.test_wearers import PROFILE

KILLS = 12
GOOD, BAD = (base64.b64encode(data).decode() for data in (PROFILE, b"no profile"))


async def read(client, path):
    async with client.get(path) as response:
        if path == "events":
            return json.loads((await response.content.readline()).removeprefix(b"data: "))
        return await response.json()


async def observed(client):
    """All that the actions can change. Wearers are by name, since ids are random."""
    while True:
        with suppress(aiohttp.ClientConnectionError):
            event = await read(client, "events")
            break
        await asyncio.sleep(0.02)
    people, workout = await read(client, "wearers"), event["coach"]["workout"]
    kept = ("mass_kg", "pack_kg", "has_profile")
    state = {
        "wearers": {person["name"]: {key: person[key] for key in kept} for person in people},
        "chosen": event["wearer_name"],
        "peak": event["coach"]["peak_vo2_ml_kg_min"],
        "ceiling": workout and workout["band"][1],
        "names": {h["session"]: h["name"] for h in await read(client, "hikes") if h["name"]},
    }
    return state, {person["name"]: person["id"] for person in people}, event["session"]


def next_action(chance, state, peaks, ids, sessions, under_way):
    """A request, and the state after it; None if it must be refused."""
    after, name = copy.deepcopy(state), chance.choice(sorted(ids))
    number, profile = chance.choice([41, 52, 63, 74, 85, 999]), chance.choice([GOOD, GOOD, BAD])
    is_valid, ends_hike = number != 999, False
    match chance.choice(
        [
            "add",
            "edit",
            "choose",
            "remove",
            "pack",
            "peak",
            "start",
            "start",
            "stop",
            "end",
            "name",
            "delete",
        ]
    ):
        case "add":
            name = f"Walker {chance.randrange(10**6)}"
            fields = {"name": name, "mass_kg": number, "height_cm": 170, "age": 50, "sex": "male"}
            request = "wearers/add", {"fields": fields, "base64": profile}
            after["wearers"][name] = {"mass_kg": number, "pack_kg": 0, "has_profile": True}
            is_valid &= profile == GOOD
        case "edit":
            fields = {"mass_kg": number}
            request = "wearers/edit", {"id": ids[name], "fields": fields, "base64": profile}
            after["wearers"][name] |= fields | {"has_profile": True}
            is_valid &= profile == GOOD
            ends_hike = name == state["chosen"] and after != state
        case "choose":
            request, after["chosen"], is_valid = ("wearers/choose", {"id": ids[name]}), name, True
        case "remove":
            request, is_valid = ("wearers/remove", {"id": ids[name]}), name != "Default"
            del after["wearers"][name]
            after["chosen"] = "Default" if name == state["chosen"] else state["chosen"]
        case "pack":
            request = "pack", {"pack_kg": number}
            after["wearers"][state["chosen"]]["pack_kg"] = number
        case "peak":
            request, after["peak"] = ("coach/peak", {"peak_vo2_ml_kg_min": number}), number
        case "start":
            request = "coach/start", {"programme": "steady", "ceiling_ml_kg_min": number}
            after["ceiling"] = number
        case "stop" | "end" as word:
            request = "coach/stop" if word == "stop" else "hike/end", {}
            after["ceiling"], is_valid = None, True
        case "name":
            session = chance.choice([*sessions, "9999-absent"])
            request = "hikes/edit", {"session": session, "name": str(number)}
            after["names"][session], is_valid = str(number), session in sessions
        case "delete":
            session = chance.choice([*sessions, "9999-absent"])
            request, is_valid = ("hikes/delete", {"session": session}), session in sessions
            after["names"].pop(session, None)
            ends_hike = session == under_way
    if after["chosen"] != state["chosen"]:
        after["peak"], ends_hike = peaks.get(after["chosen"]), True
    if ends_hike:
        after["ceiling"] = None
    return request, after if is_valid else None


@pytest.mark.parametrize("seed", [1, 2])
async def test_what_was_acknowledged_is_kept_and_nothing_refused_is_applied(tmp_path, seed):
    (tmp_path / "config.toml").write_text("[publish]\nembedded_port = 0")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    demo = ["demo", f"--config={tmp_path}/config.toml", f"--data-dir={tmp_path}/data"]
    demo += [f"--http-port={port}", "--speed=20"]
    chance, peaks, possible, statuses = random.Random(seed), {}, None, []

    async def post(path, body):
        with suppress(aiohttp.ClientConnectionError):
            async with client.post(path, json=body) as response:
                return response.status

    for _ in range(KILLS):
        child = forked(*demo)
        try:
            async with aiohttp.ClientSession(f"http://127.0.0.1:{port}/api/") as client:
                for left in reversed(range(chance.randint(2, 12))):
                    state, ids, under_way = await observed(client)
                    assert possible is None or state in possible, statuses[-3:]
                    peaks[state["chosen"]] = state["peak"]
                    hikes = await read(client, "hikes")
                    sessions = [hike["session"] for hike in hikes]
                    request, after = next_action(chance, state, peaks, ids, sessions, under_way)
                    answer = asyncio.create_task(post(*request))
                    if not left:  # while it is being done, or just after
                        await asyncio.wait([answer], timeout=chance.choice([0.002, 0.006, 5]))
                        child.kill()
                    statuses.append((request[0], status := await answer))
                    assert status in ([400, None] if after is None else [200, 204, None]), request
                    assert status or not left
                    possible = [after or state] + [state] * (status is None)
        finally:
            child.kill()
            child.join()
    assert {400, 204, 200} <= {status for _, status in statuses}
