// On Live: the wearer's place on the route's profile, and what is left.

import { byId, element, setChildren, setText } from "./dom.js";
import { UNKNOWN, distance, duration, fromMetric, height, number, timeOfDay, toMetric, unitName } from "./format.js";
import { act } from "./link.js";
import { profileScales } from "./route-profile.js";
import { lateness, sunsetOf } from "./route-sounds.js";
import { dayTitle, tour } from "./tour.js";

const STEP_S = 300; // times are shown no finer, so that they seldom change
const STATES = { off: "Off the route", unsure: "Place not known", done: "Arrived" };
const HINTS = {
  off: "There are no times until you are back on it.",
  unsure: "Tap the profile to say where you are.",
  done: "If you are not there yet, tap the profile where you are.",
};

export const routePart = { id: "live", setUp, show };

function setUp() {
  byId("route-profile").onclick = ({ currentTarget, clientX, detail }) => {
    const { id, profile } = tour.followed;
    const box = currentTarget.getBoundingClientRect();
    const [endM] = profile.at(-1);
    const along_m = detail ? Math.min(Math.max((clientX - box.left) / box.width, 0), 1) * endM : typedPlace();
    if (!(along_m >= 0 && along_m <= endM)) return;
    const up = altitudeAt(profile, along_m);
    const where = `${distance(along_m)} along the route${up == null ? "" : `, at a height of ${height(up)}`}`;
    if (confirm(`Are you ${where}?`)) act("tour/place", { id, along_m });
  };
}

// A key, unlike a finger, points at no place.
const typedPlace = () => toMetric(parseFloat(prompt(`How many ${unitName("distance")} along the route are you?`)?.replace(",", ".")), "distance");

function altitudeAt(profile, alongM) {
  const after = Math.max(profile.findIndex(([atM]) => atM >= Math.min(alongM, profile.at(-1)[0])), 1);
  const [[fromM, from], [toM, to]] = [profile[after - 1], profile[after]];
  return from == null || to == null ? null : from + ((to - from) * (alongM - fromM)) / Math.max(toM - fromM, 1);
}

const stepped = (seconds, round = Math.round) => (seconds < 2 * STEP_S ? 60 * round(seconds / 60) : STEP_S * round(seconds / STEP_S));
const hours = (seconds) => (seconds == null ? UNKNOWN : `${Math.floor(seconds / 3600)}:${String((seconds / 60) % 60).padStart(2, "0")}`);
const clockStep = (utc) => timeOfDay(1000 * STEP_S * Math.ceil(Date.parse(utc) / 1000 / STEP_S));

function show(state, now) {
  const followed = state.route?.is_followed && tour?.followed;
  byId("route").hidden = !followed;
  if (!followed) return;
  const left = now.route ?? {};
  setText("route-name", dayTitle(tour.days[followed.day], followed.day, tour.days));
  setText("route-state", STATES[left.state] ?? "");
  byId("route-state").className = left.state === "done" ? "good" : "bad";
  drawProfile(followed.profile, left);
  byId("route-tiles").hidden = !left.left_s;
  if (left.left_s) showTiles(left);
  const warning = lateness(state)?.words ?? "";
  byId("route-warning").hidden = !warning;
  setText("route-warning", warning);
  const lines = state.session ? linesOf(left, followed.profile) : ["It is followed from the start of your next hike."];
  setChildren("route-lines", lines.filter(Boolean).map((line) => element("li", "", line)));
}

function showTiles(left) {
  const sunsetS = sunsetOf(left);
  setText("route-left", hours(stepped(left.left_s)));
  setText("route-range", `h, ${hours(stepped(left.left_s_low, Math.floor))}–${hours(stepped(left.left_s_high, Math.ceil))}`);
  setText("route-ascent", number(fromMetric(left.left_ascent_m, "height")));
  setText("route-distance", `${left.left_ascent_m == null ? "" : `${unitName("height")}, `}in ${distance(left.left_m)}`);
  setText("route-end-title", left.arrival ? "Arrival" : "With breaks");
  const [time, half] = left.arrival ? clockStep(left.arrival).split(/\s/) : [hours(stepped(left.left_s + left.breaks_s)), "h"];
  setText("route-arrival", time);
  setText("route-sunset", [half, sunsetS && `sunset ${timeOfDay(1000 * sunsetS)}`].filter(Boolean).join(", "));
}

function linesOf(left, profile) {
  const climb = left.climb_in_m ? `Next climb: ${height(left.climb_m)}, in ${distance(left.climb_in_m)}.` : `This climb: ${height(left.climb_m)} more.`;
  const isTooHard = left.left_s > 1800 && left.mean_effort_pct > left.sustainable_pct;
  return [
    HINTS[left.state],
    left.climb_m != null && climb,
    left.back_s >= 60 && left.state !== "done" && `Back to the start: ${duration(stepped(left.back_s))}.`,
    isTooHard && `Your effort so far, ${left.mean_effort_pct} %, is more than most people keep up for the hours left. Slow down.`,
    profile[0][1] == null && "The route has no heights, so it is followed by distance, and any climb will take longer.",
  ];
}

function drawProfile(profile, { along_m: alongM, is_backwards: isBackwards }) {
  const heights = profile.map(([, altitude]) => altitude).filter((altitude) => altitude != null);
  const { x, y } = profileScales(profile.at(-1)[0], heights, 10, 85);
  const area = (points) => `M${x(points[0][0])},100L${points.map(([at, up]) => `${x(at)},${y(up)}`).join("L")}V100Z`;
  byId("route-ground").setAttribute("d", area(profile));
  byId("route-mark").hidden = alongM == null;
  if (alongM == null) return byId("route-walked").removeAttribute("d");
  const here = [alongM, altitudeAt(profile, alongM)];
  const behind = isBackwards ? [here, ...profile.filter(([at]) => at > alongM)] : [...profile.filter(([at]) => at < alongM), here];
  byId("route-walked").setAttribute("d", area(behind));
  Object.assign(byId("route-mark").style, { left: `${x(alongM)}%`, top: `${y(here[1])}%` });
}
