// The wearer's weeks: this one against its targets, the trends, and the others.

import { byId, element, setChildren, setText, svgElement } from "./dom.js";
import { timeZone } from "./downloads.js";
import { distance, facts, height, hikeCount, number, wholeMinutes } from "./format.js";
import { ask, attempt } from "./link.js";
import { removedRow, removedWearers } from "./removed-wearers.js";

const WEEKS_A_PAGE = 8;
const TREND_WEEKS = 26; // the latest that have a value
const LEAST_TREND_SPAN = 5; // mL/kg/min, so that a wobble does not look like a change
const INTERVALS_LAPSE_MS = 4 * 7 * 86400000; // with none for so long, the week has no goal of fast minutes
const NO_HIKE = { hikes: 0, fast_min: 0, who_min: 0 };

let progress = null;
let weeksShown = WEEKS_A_PAGE;
let asked = 0;

export const progressTab = {
  id: "progress",
  follows: ["hikes", "wearers"],
  setUp() {
    byId("earlier-weeks").onclick = () => {
      weeksShown += 3 * WEEKS_A_PAGE;
      showProgress();
    };
  },
  hear({ is_view }) {
    if (is_view) weeksShown = Math.max(weeksShown, TREND_WEEKS);
  },
  load,
};

function load(state) {
  const mine = ++asked;
  const fetchAndShow = async () => {
    const answer = await ask(`progress?${new URLSearchParams({ zone: timeZone() })}`);
    const removed = state.wearer ? await removedWearers() : [];
    if (mine !== asked) return;
    progress = answer;
    const theirs = removed.filter(({ alike }) => alike.includes(state.wearer));
    byId("uncounted-list").replaceChildren(...theirs.map((one) => removedRow(one, { id: state.wearer, name: state.wearer_name })));
    byId("uncounted").hidden = !theirs.length;
    showFailure("");
    showProgress();
  };
  attempt(fetchAndShow, (why) => mine === asked && showFailure(why));
}

function showFailure(why) {
  setText("progress-note", why);
  byId("progress-body").hidden = Boolean(why);
}

const dayOf = (week) => new Date(`${week.monday}T00:00`);

function thisMonday() {
  const now = new Date();
  return new Date(now.getFullYear(), now.getMonth(), now.getDate() - ((now.getDay() + 6) % 7));
}

function dayText(week) {
  const year = dayOf(week).getFullYear() === new Date().getFullYear() ? undefined : "numeric";
  return dayOf(week).toLocaleDateString("en-GB", { day: "numeric", month: "short", year });
}

function showProgress() {
  const dated = progress.weeks.filter((week) => week.week);
  const undated = progress.weeks.find((week) => !week.week);
  const current = dated.find((week) => +dayOf(week) === +thisMonday());
  const others = dated.filter((week) => week !== current).reverse();
  setChildren("week-goals", goals(current ?? NO_HIKE, doesIntervals(dated), " minutes"));
  setText("week-totals", current ? `${hikeCount(current.hikes)}\n${totals(current)}` : "No hike yet.");
  setChildren("trends", [peakTrend(dated), fitnessTrend(dated)]);
  setChildren("week-list", others.slice(0, weeksShown).map(weekRow));
  byId("past").hidden = !others.length;
  byId("earlier-weeks").hidden = others.length <= weeksShown;
  byId("undated").hidden = !undated;
  if (undated) {
    const title = element("b", "", [hikeCount(undated.hikes), undated.fast_min && `${wholeMinutes(undated.fast_min)} fast minutes`].filter(Boolean).join(", "));
    setChildren("undated-totals", [title, element("p", "", totals(undated))]);
  }
}

function doesIntervals(weeks) {
  const isRecent = (week) => thisMonday() - dayOf(week) <= INTERVALS_LAPSE_MS;
  return progress.has_own_fast_target || weeks.some((week) => isRecent(week) && (week.fast_min || week.walking_peak_ml_kg_min));
}

const range = (week) => `${number(week.fitness_low)}–${number(week.fitness_high)}`;

function totals(week) {
  const [somewhat, hard] = [week.somewhat_hard_min, week.hard_min].map(wholeMinutes);
  const lines = [
    hard != null && `Effort: ${somewhat + hard ? `${somewhat} min somewhat hard, ${hard} harder` : "easy or fairly easy"}`,
    facts(`${number(week.kcal)} kcal`, distance(week.distance_m), `${height(week.ascent_m)} up`),
    week.fitness_ml_kg_min != null && `Fitness ${number(week.fitness_ml_kg_min)}, likely ${range(week)}`,
  ];
  return lines.filter(Boolean).join("\n");
}

function goal(name, minutes, target) {
  const whole = wholeMinutes(minutes);
  const bar = element("i", "", element("i", ""));
  bar.firstChild.style.width = `${Math.min(100, (100 * whole) / target)}%`;
  const figure = element("span", "", element("b", "", number(whole)), element("small", "", ` of ${target}`));
  return element("div", whole >= target ? "goal met" : "goal", element("span", "", `${name} `), figure, bar);
}

const goals = (week, hasFast, unit = "") => [
  goal(`Active${unit}`, week.who_min, progress.who_target_min),
  ...(hasFast ? [goal(`Fast${unit}`, week.fast_min, progress.fast_target_min)] : []),
];

function weekRow(week) {
  const title = element("b", "", `Week of ${dayText(week)}`);
  const head = element("div", "head", title, element("small", "", hikeCount(week.hikes)));
  return element("li", "", head, element("div", "goals", ...goals(week, week.fast_min > 0)), element("p", "", totals(week)));
}

const having = (weeks, field) => weeks.filter((week) => week[field] != null).slice(-TREND_WEEKS);

function trend(known, name, field, decimals, leastSpan, words) {
  const head = element("div", "head", element("b", "", name), element("b", "", number(known.at(-1)?.[field], decimals)));
  const chart = known.length < 2 ? [] : [line(known.map((week) => [+dayOf(week), week[field]]), leastSpan)];
  return element("li", "", head, ...chart, element("p", "", words));
}

function peakTrend(weeks) {
  const field = "walking_peak_ml_kg_min";
  const known = having(weeks, field);
  const words = known.length < 2 ? "Each guided walk adds a point." : `From ${number(known[0][field], 1)} in the week of ${dayText(known[0])}.`;
  return trend(known, "Walking peak", field, 1, LEAST_TREND_SPAN, words);
}

function fitnessTrend(weeks) {
  const known = progress.has_fitness ? having(weeks, "fitness_ml_kg_min") : [];
  const latest = known.at(-1);
  const words = [latest && `Your VO₂max, likely ${range(latest)}.`, ...progress.fitness_notes].filter(Boolean).join("\n");
  // As tall as half the range, so that what is within the doubt looks small.
  const leastSpan = latest && (latest.fitness_high - latest.fitness_low) / 2;
  return trend(known, "Fitness, roughly", "fitness_ml_kg_min", 0, leastSpan, words);
}

function line(points, leastSpan) {
  const [times, values] = [points.map(([time]) => time), points.map(([, value]) => value)];
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const span = Math.max(leastSpan, most - least);
  const places = points.map(([time, value]) => [
    (100 * (time - times[0])) / (times.at(-1) - times[0]),
    50 - (100 * (value - (least + most) / 2)) / span,
  ]);
  const paths = [`M${places.join("L")}`, `M${places.join("h0M")}h0`].map((d) => svgElement("path", { d }));
  return svgElement("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none", "aria-hidden": true }, ...paths);
}
