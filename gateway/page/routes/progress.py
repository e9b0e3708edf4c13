"""The wearer's weeks, for the Progress tab."""

import asyncio
from zoneinfo import ZoneInfo

from aiohttp import web

from dsp.wearer import Wearer
from gateway.log.read.reader import LogReader
from gateway.page.feed import LiveFeed
from gateway.page.port import Gateway, Managed
from gateway.page.routes.actions import zone_in
from gateway.progress.fitness import Course, FitnessProgress
from gateway.progress.weeks import WHO_WEEKLY_MIN


def install(app: web.Application, gateway: Gateway, feed: LiveFeed) -> None:
    progress = FitnessProgress()

    def read(wearer_id: str, body: Wearer | None, zone: ZoneInfo | None) -> Course:
        with LogReader(gateway.data_dir) as reader:
            return progress.read(reader, wearer_id, body, zone)

    async def weeks(request: web.Request) -> web.Response:
        wearer_id = feed.workouts.coach_view()["wearer"]
        people = gateway.wearers.all() if isinstance(gateway, Managed) else ()
        person = next((one for one in people if one.id == wearer_id), None)
        body = person.body if person else None
        course = await asyncio.to_thread(read, wearer_id, body, zone_in(request))
        return web.json_response(
            {
                "wearer": wearer_id,
                "fast_target_min": feed.workouts.coach_settings.weekly_fast_min,
                "has_own_fast_target": bool(person and person.coaching.weekly_fast_min),
                "who_target_min": WHO_WEEKLY_MIN,
                "weeks": course.weeks,
                "has_fitness": course.has_fitness,
                "fitness_trend": course.trend and course.trend.verdict,
                "fitness_notes": course.notes,
            }
        )

    app.router.add_get("/api/progress", weeks)
