"""The page's HTTP side, in front of a gateway that only notes what it is asked to do."""

import asyncio
import contextlib
import json
import socket
from urllib.parse import urlsplit

import aiohttp
import pytest

from drivers.source import SensorHealth
from gateway.page import auth
from gateway.page.port import Status
from gateway.page.server import Page
from gateway.page.token import passphrase_of
from gateway.settings.coach import CoachSettings
from gateway.settings.page import PageSettings
from tests.gateway.made_up import climbing

TOKEN = "a-token-for-these-tests"
BEARER = {"Authorization": f"Bearer {TOKEN}"}
READS = ["api/events", "api/hikes", "api/hikes/last/csv"]
ACTIONS = {
    "api/hike/start": {},
    "api/hike/end": {},
    "api/pack": {"pack_kg": 8.5},
    "api/time": {"unix_s": 1_800_000_000},
    "api/coach/start": {"programme": "guided_walk"},
    "api/coach/stop": {},
}


class NotingGateway:
    device = "trailpi"

    def __init__(self, data_dir):
        self.data_dir = data_dir
        self.asked = []

    def status(self):
        return Status("hike-1", 0.0, True, {"barometer": SensorHealth("ok", "BMP280")})

    async def start_hike(self):
        self.asked.append("start")

    async def end_hike(self):
        self.asked.append("end")

    def set_pack(self, pack_kg):
        self.asked.append(pack_kg)

    def lend_time(self, unix_s):
        self.asked.append(unix_s)


@pytest.fixture
def gateway(tmp_path):
    return NotingGateway(tmp_path)


@contextlib.asynccontextmanager
async def serving(gateway, **settings):
    jar = aiohttp.CookieJar(unsafe=True)  # or it would ignore a host that is only a number
    async with (
        Page(gateway, PageSettings(**{"port": 0} | settings), CoachSettings()) as page,
        aiohttp.ClientSession(page.url, cookie_jar=jar) as client,
    ):
        yield page, client


@pytest.fixture
async def client(gateway):
    async with serving(gateway) as (_, client):
        yield client


@pytest.fixture
async def locked(gateway, tmp_path):
    (tmp_path / "token").write_text(TOKEN)
    async with serving(gateway, token_file=tmp_path / "token") as (_, client):
        yield client


async def status_of(request):
    async with request as response:
        return response.status


async def statuses_of_everything(client, headers):
    requests = [client.get(path, headers=headers) for path in READS]
    requests += [client.post(path, json=body, headers=headers) for path, body in ACTIONS.items()]
    return {await status_of(request) for request in requests}


async def next_event(stream):
    return json.loads((await stream.content.readuntil(b"\n\n")).removeprefix(b"data: "))


def seconds_of(event):
    return [point[0] for point in event["track"]]


async def test_each_action_reaches_the_gateway(client, gateway):
    for path, body in ACTIONS.items():
        assert await status_of(client.post(path, json=body)) == 204

    assert gateway.asked == ["start", "end", 8.5, 1_800_000_000, "start"]


@pytest.mark.parametrize(
    "headers",
    [
        {},
        {"Authorization": "Bearer "},
        {"Authorization": f"Bearer {TOKEN[:-1]}"},
        {"Authorization": "Bearer grüß"},
        {"Cookie": f"vo2_token={TOKEN}x"},
    ],
)
async def test_without_the_right_token_nothing_is_read_or_changed(locked, gateway, headers):
    assert await statuses_of_everything(locked, headers) == {401}
    assert await status_of(locked.post("api/unlock", json={}, headers=headers)) == 401
    assert gateway.asked == []


async def test_the_token_earns_a_cookie_that_scripts_and_other_sites_do_not_get(locked):
    async with locked.post("api/unlock", json={}, headers=BEARER) as response:
        (cookie,) = response.cookies.values()

    assert (cookie["httponly"], cookie["samesite"]) == (True, "Strict")
    assert await status_of(locked.get("api/events")) == 200


async def test_two_pages_on_one_host_keep_a_phone_let_in_and_so_does_a_released_cookie(
    locked, gateway, tmp_path
):
    (tmp_path / "other").write_text(other := "the-token-of-a-board")
    async with (
        serving(gateway, token_file=tmp_path / "other") as (page, _),
        aiohttp.ClientSession(cookie_jar=locked.cookie_jar) as phone,
    ):
        released = {"Cookie": f"vo2_token={TOKEN}"}
        assert await status_of(locked.post("api/unlock", json={}, headers=released)) == 204
        assert await status_of(phone.get(f"{page.url}api/events")) == 401
        bearer = {"Authorization": f"Bearer {other}"}
        await status_of(phone.post(f"{page.url}api/unlock", json={}, headers=bearer))
        assert await status_of(phone.get(f"{page.url}api/events")) == 200
    assert await status_of(locked.get("api/events")) == 200


def try_passphrase(client, typed, **options):
    return status_of(client.post("api/passphrase", json={"passphrase": typed}, **options))


async def test_the_passphrase_earns_the_cookie_however_a_keyboard_spells_it(locked):
    typed = passphrase_of(TOKEN).title().replace("-", " \N{EN DASH} ") + " "

    assert await try_passphrase(locked, typed, headers={"Origin": "http://127.0.0.1:1"}) == 403
    assert await status_of(locked.get("api/events")) == 401
    assert await try_passphrase(locked, typed) == 204
    assert await status_of(locked.get("api/events")) == 200


async def test_five_wrong_passphrases_stop_tries_for_a_minute_but_no_token(locked, monkeypatch):
    right, wrong = passphrase_of(TOKEN), [passphrase_of("another"), "", None, "grüß", *"abcd"]
    monkeypatch.setattr(auth, "monotonic", lambda: 1000)

    statuses = await asyncio.gather(*(try_passphrase(locked, each) for each in wrong))

    assert sorted(statuses) == 5 * [403] + 3 * [429]
    assert await try_passphrase(locked, right) == 429
    assert await status_of(locked.get("api/events", headers=BEARER)) == 200
    monkeypatch.setattr(auth, "monotonic", lambda: 1060)
    assert await try_passphrase(locked, right) == 204


async def test_the_pages_own_files_are_open_and_may_load_nothing_from_elsewhere(locked):
    async with locked.get("/") as response:
        assert "trailpi" not in await response.text()

    assert response.status == 200
    assert "default-src 'self'" in response.headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://example.org"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
async def test_another_site_is_refused_even_with_the_token(locked, gateway, headers):
    assert await statuses_of_everything(locked, BEARER | headers) == {403}
    assert gateway.asked == []


async def test_a_site_that_points_its_name_at_loopback_is_refused(client, gateway):
    headers = {"Host": "example.org", "Origin": "http://example.org"}

    assert await statuses_of_everything(client, headers) == {403}
    assert gateway.asked == []


async def test_a_plain_form_changes_nothing(client, gateway):
    assert await status_of(client.post("api/hike/end", data="{}")) == 415
    assert await status_of(client.get("api/hike/end")) == 405
    assert gateway.asked == []


@pytest.mark.parametrize(
    ("path", "body", "message"),
    [
        ("pack", b'{"pack_kg": -1}', "pack_kg must be a number"),
        ("pack", b'{"pack_kg": NaN}', "pack_kg must be a number"),
        ("pack", b'{"pack_kg": true}', "pack_kg must be a number"),
        ("pack", b'{"pack_kg": "8"}', "pack_kg must be a number"),
        ("time", b'{"unix_s": 0}', "unix_s must be a number"),
        ("coach/start", b'{"programme": []}', "programme must be"),
        ("coach/start", b'{"programme": "intervals"}', "take the guided walk"),
        ("hike/end", b"[" * 4000, "JSON object"),
        ("hike/end", b"\xff", "JSON object"),
    ],
    ids=lambda value: str(value)[:30],
)
async def test_a_bad_request_is_told_why(client, gateway, path, body, message):
    headers = {"Content-Type": "application/json"}

    async with client.post(f"api/{path}", data=body, headers=headers) as response:
        assert message in await response.text()

    assert response.status == 400
    assert gateway.asked == []


@pytest.mark.parametrize("hike", ["--help/csv", "..%2F..%2Fetc/csv", "last/exe"])
async def test_only_a_hikes_name_and_a_known_format_reach_the_export(client, hike):
    assert await status_of(client.get(f"api/hikes/{hike}")) == 404


async def test_a_download_that_cannot_be_made_says_why(client):
    async with client.get("api/hikes/0007-absent/csv") as response:
        assert "holds no hike '0007-absent'" in await response.text()

    assert response.status == 400


async def test_the_stream_gives_what_the_phone_lacks_and_then_each_new_second(gateway):
    async with serving(gateway) as (page, client):
        for second in range(1, 11):
            page.on_reading(climbing(second))
        async with client.get("api/events?session=hike-1&after_s=7") as stream:
            first = await next_event(stream)
            page.on_reading(climbing(11))
            second = await next_event(stream)

    assert (first["track_after_s"], seconds_of(first)) == (7, [8, 9, 10])
    assert first["sensors"]["barometer"]["model"] == "BMP280"
    assert (second["reading"], second["track"]) == (climbing(11), [[11, 17.5, 2.0, 802.2]])


@pytest.mark.parametrize("position", ["session=older&after_s=2", "session=hike-1&after_s=9"])
async def test_a_phone_from_another_hike_or_from_lost_seconds_starts_afresh(gateway, position):
    async with serving(gateway) as (page, client):
        for second in range(1, 4):
            page.on_reading(climbing(second))
        async with client.get(f"api/events?{position}") as stream:
            event = await next_event(stream)

    assert (event["track_after_s"], seconds_of(event)) == (0, [1, 2, 3])


async def test_a_phone_that_connects_before_the_first_reading_still_gets_every_second(gateway):
    async with (
        serving(gateway) as (page, client),
        client.get("api/events?session=hike-1&after_s=2") as stream,
    ):
        empty = await next_event(stream)
        for second in range(1, 4):
            page.on_reading(climbing(second))
        event = await next_event(stream)

    assert empty["reading"] is None
    assert (event["track_after_s"], seconds_of(event)) == (0, [1, 2, 3])


async def test_with_its_port_taken_the_page_says_so_and_takes_another(gateway, caplog):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        async with serving(gateway, port=taken.getsockname()[1]) as (page, client):
            assert await status_of(client.get("/")) == 200

    assert f"in use), so it uses port {urlsplit(page.url).port}." in caplog.text


async def test_a_page_that_cannot_get_its_token_stays_shut_and_the_hike_goes_on(gateway, caplog):
    settings = PageSettings(port=0, token_file=gateway.data_dir)

    async with Page(gateway, settings, CoachSettings()) as page:
        page.on_reading(climbing())

    assert page.url is None
    assert "The page is off" in caplog.text
