"""Starting and stopping a workout, typing its target, and saying that its sounds are heard."""

from aiohttp import web

from drivers.errors import InputError
from gateway.page.feed import LiveFeed
from gateway.page.port import Gateway
from gateway.page.routes.actions import Body, add_actions, body_of, number_in, text_in
from gateway.settings.coach import EFFORT_RANGE_ML_KG_MIN


def install(app: web.Application, gateway: Gateway, feed: LiveFeed) -> None:
    async def start(body: Body) -> None:
        programme = body.get("programme")
        if programme not in ("intervals", "guided_walk", "steady"):
            raise InputError('programme must be "intervals", "guided_walk" or "steady".')
        ceiling = _effort_in(body, "ceiling_ml_kg_min", "The ceiling")
        await feed.workouts.start_workout(programme, ceiling)

    async def stop(_: Body) -> None:
        await feed.workouts.stop_workout()

    async def set_peak(body: Body) -> None:
        if "peak_vo2_ml_kg_min" not in body:
            raise InputError("Give peak_vo2_ml_kg_min, or null to clear it.")
        await feed.workouts.set_peak(_effort_in(body, "peak_vo2_ml_kg_min", "The walking peak"))

    async def listening(request: web.Request) -> web.Response:
        body = await body_of(request)
        feed.set_listening(text_in(body, "phone"), body.get("listening") is True)
        return web.Response(status=204)

    add_actions(app, feed, {"coach/start": start, "coach/stop": stop, "coach/peak": set_peak})
    app.router.add_post("/api/listening", listening)


def _effort_in(body: Body, key: str, name: str) -> float | None:
    if body.get(key) is None:
        return None
    least, most = EFFORT_RANGE_ML_KG_MIN
    try:
        return number_in(body, key, least, most)
    except InputError:
        raise InputError(f"{name} must be from {least} to {most} mL/kg/min.") from None
