// A row for each walker. Rows are kept and changed in place, so that a tap is never lost.

import { byId } from "./dom.js";
import { UNKNOWN, clock, duration, number, sentence, timeOfDay } from "./format.js";
import { EFFORT_BANDS } from "./tables.js";

const ADVICE = new Map([["hold", "On target"], ["faster", "Too slow"], ["slower", "Too fast"], ["stopped", "Standing"]]);
const ZONES = new Map([["very_light", "≤ 2.5× rest"], ["light", "2.5–4× rest"], ["moderate", "4–6× rest"], ["vigorous", "> 6× rest"]]);
const NEEDS = {
  out_of_reach: () => "Out of reach.",
  above_ceiling: (row) => `Pulse above their ceiling of ${number(row.hr_ceiling_bpm)}.`,
  stopped: () => "Stopped while the others walk.",
  sensor: (row) => Object.entries(row.failing_sensors).map(([name, state]) => `${name === "gps" ? "GPS" : sentence(name)}: ${state.replace("_", " ")}.`).join(" "),
};
const NOTHING_LIVE = { effort_pct: null, zone: null, vo2_ml_kg_min: null, hr_bpm: null, doubted_hr_bpm: null, workout: null, route: null, listening: null, command: null, needs: [] };

export const chosen = new Set(); // of devices
const items = new Map();

// `staleS` is null while the rows are current, and else their age.
export function showRows(rows, staleS, onOpen) {
  const list = byId("walkers");
  const listed = new Set(rows.map((row) => row.device));
  for (const [device, item] of items) {
    if (!listed.has(device)) {
      item.remove();
      items.delete(device);
    }
  }
  let next = list.firstElementChild;
  for (const row of rows) {
    const item = items.get(row.device) ?? newItem(row.device);
    if (item === next) next = next.nextElementSibling;
    else list.insertBefore(item, next);
    item.querySelector(".name").onclick = () => onOpen(row);
    fill(item, staleS === null ? row : { ...row, ...NOTHING_LIVE }, staleS);
  }
}

function newItem(device) {
  const item = byId("walker").content.firstElementChild.cloneNode(true);
  const box = item.querySelector("input");
  box.checked = chosen.has(device);
  box.onchange = () => (box.checked ? chosen.add(device) : chosen.delete(device));
  items.set(device, item);
  return item;
}

function fill(item, row, staleS) {
  const put = (name, text) => {
    const part = item.querySelector(`.${name}`);
    if (part.textContent !== text) part.textContent = text;
    return part.classList;
  };
  const name = row.name ?? row.device;
  const running = row.workout?.state === "running" ? row.workout : null;
  item.classList.toggle("in-need", row.needs.length > 0);
  item.classList.toggle("offline", !row.online);
  item.querySelector("input").setAttribute("aria-label", `Choose ${name}`);
  put("name", name);
  put("heard", heard(row, staleS));
  const band = row.effort_pct != null && EFFORT_BANDS.findLast(([, from]) => Math.round(row.effort_pct) >= from);
  put("band", band ? sentence(band[0]) : "Effort");
  // An earlier release sends no effort, only the zone.
  const zone = row.effort_pct == null && ZONES.get(row.zone);
  put("effort", zone || (row.effort_pct == null ? UNKNOWN : `${number(row.effort_pct)} %`)).toggle("words", Boolean(zone));
  put("vo2", number(row.vo2_ml_kg_min, 1));
  put("pulse", row.doubted_hr_bpm == null ? number(row.hr_bpm) : `${number(row.doubted_hr_bpm)}?`);
  put("phase", running?.phase ? `${running.phase === "moderate" ? "Usual" : sentence(running.phase)} ${running.left_s == null ? "" : clock(running.left_s)}` : "Workout");
  const advice = put("advice", ADVICE.get(running?.advice) ?? (row.workout && !running ? sentence(row.workout.state) : UNKNOWN));
  advice.add("words");
  advice.toggle("on-target", running?.advice === "hold");
  put("needs", row.needs.map((need) => NEEDS[need](row)).join(" "));
  put("arrival", row.route ? arrival(row.route) : "").toggle("error", row.route?.state === "off" || row.route?.daylight_s < 0);
  const isUnheard = row.listening === false;
  const hasStartedUnheard = isUnheard && row.command?.action === "start" && row.command.followed;
  put("command", hasStartedUnheard ? "" : outcome(row.command));
  put("unheard", isUnheard ? `${hasStartedUnheard ? "Started, but their" : "Their"} phone is not listening.` : "");
}

function arrival({ state, left_s, arrival: at, daylight_s }) {
  if (state === "done") return "Arrived.";
  if (left_s == null) return state === "off" ? "Off their route." : "Their place on the route is not known.";
  if (!at) return `${duration(left_s)} of walking left.`;
  return `Arrives at about ${timeOfDay(at)}${daylight_s < 0 ? ", after sunset" : ""}.`;
}

function heard(row, staleS) {
  if (staleS === null && row.online && !row.session) return "In reach, no reading";
  if (row.heard_s_ago == null) return "Not heard yet";
  const ageS = row.heard_s_ago + (staleS ?? 0);
  return ageS < 3 ? "Heard just now" : `Heard ${duration(ageS)} ago`;
}

function outcome(command) {
  if (!command) return "";
  if (command.followed === null) return `Asked to ${command.action}.${command.reason ? ` ${command.reason} It may or may not have happened.` : ""}`;
  return command.followed ? `Followed the ${command.action}.` : `Did not ${command.action}. ${command.reason ?? ""}`;
}
