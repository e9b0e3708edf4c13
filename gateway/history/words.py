"""What hikes show of a wearer's heart, in the sentences that the page and the commands share."""

from collections.abc import Mapping
from datetime import datetime

from dsp.history.fitness import Lack
from dsp.history.trend import LEAST_HIKES, LEAST_WEEKS, Trend
from gateway.history.fitness import DAY_S
from gateway.log.records import Doubt

NO_FITNESS: Mapping[Lack, str] = {
    "ignored": "Fitness is not estimated, because your pulse is no guide to effort.",
    "hikes": "Fitness is not known yet: it takes ten minutes of steady walking with a strap or a "
    "watch, and with heights.",
    "hard": "Fitness is not known yet: it takes ten minutes of steady walking that raises your "
    "pulse well, such as a brisk climb.",
    "unsound": "Fitness is unknown, because the recorded pulse does not rise with the work, as "
    "when a watch is loose or cold; tighten it, or wear a strap.",
}
_NOT_COUNTED = "so it has no part in your pace or fitness."
DOUBTS: Mapping[Doubt, str] = {
    "drawn": f"This may be a route that was drawn and not walked, {_NOT_COUNTED}",
    "noisy_heights": f"This hike's heights are too noisy to trust its ascent, {_NOT_COUNTED}",
}
_VERDICTS = {"higher": "higher", "lower": "lower", "no_change_seen": "no change that can be seen"}


def day_text(day: float) -> str:
    date = datetime.fromtimestamp(day * DAY_S)
    return f"{date.day} {date:%b %Y}"


def trend_text(trend: Trend | None) -> str:
    if not trend:
        return f"A trend takes {LEAST_HIKES} hikes that show fitness, over {LEAST_WEEKS} weeks."
    weeks = round((trend.to_day - trend.from_day) / 7)
    change = f"{trend.low_pct:+.0f} to {trend.high_pct:+.0f} %".replace("-", "−")
    return (
        f"Fitness over the {weeks} weeks to {day_text(trend.to_day)}: {_VERDICTS[trend.verdict]}. "
        f"By {trend.hikes} hikes, the change is likely {change}."
    )


def date_question(session: str, start_s: int) -> str:
    return (
        f"Is the date of hike {session} right? It is {day_text(start_s / DAY_S)}, and so counts as "
        "undated for fitness. Edit the hike to set its start."
    )
