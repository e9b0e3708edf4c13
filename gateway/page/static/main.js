// Holds what the gateway last said, and decides what is shown and what is stale.

import { drawChart } from "./chart.js";
import { checkPart } from "./check.js";
import { coachTab } from "./coach.js";
import { byId, element, setChildren, setText } from "./dom.js";
import { duration, stopwatch, unitName } from "./format.js";
import { hikeListPart } from "./hike-list.js";
import { hikePart } from "./hike.js";
import { Link, post } from "./link.js";
import { showLive, showModels } from "./live.js";
import { setUpLock } from "./lock.js";
import { ownCoachingPart } from "./own-coaching.js";
import { planPart } from "./plan.js";
import { powerPart } from "./power.js";
import { prefer, preferences } from "./preferences.js";
import { progressTab } from "./progress.js";
import { pulseCeilingPart } from "./pulse-ceiling.js";
import { routePart } from "./route.js";
import { routeSoundsPart } from "./route-sounds.js";
import { sensorsPart } from "./sensors.js";
import { setUpSounds, updateSounds } from "./sound-switch.js";
import { sounds } from "./sounds.js";
import { strapPart } from "./strap.js";
import { tourPart } from "./tour.js";
import { transferPart } from "./transfer.js";
import { vitalsPart } from "./vitals.js";
import { wearersPart } from "./wearers.js";

// Each part has the `id` of its tab, and any of:
//   setUp()           once
//   hear(state)       at every event, even in a pocket
//   show(state, now)  whenever the page is drawn; `now` is the reading, or empty between hikes
//   load(state)       when it comes into view, and there when the units or what it `follows` change
//   follows           which of the event's `revisions` it shows
//   watches(state)    true while it could call for a sound
//   notices(state)    trouble to show above every tab
const PARTS = [coachTab, ownCoachingPart, pulseCeilingPart, hikePart, hikeListPart, planPart, tourPart, routePart, routeSoundsPart, transferPart, progressTab, wearersPart, strapPart, sensorsPart, checkPart, vitalsPart, powerPart];
const STALE_MS = 4000;
const LEND_AGAIN_MS = 30000;
const LINK_WORDS = {
  connecting: "Connecting",
  live: "Live",
  idle: "Ready",
  stalled: "No readings",
  lost: "No link",
  locked: "Locked",
};

const darkScreen = matchMedia("(prefers-color-scheme: dark)");
let state = null; // the latest event
let track = [];
let trouble = null; // "lost" or "locked"
let view = "live";
// By the wall clock, which unlike performance.now() runs on while the phone sleeps.
let heardMs = 0;
let readingMs = 0;
let lentMs = 0;

const link = new Link({
  position: () => ({ session: state?.reading?.session ?? "", after_s: state?.reading?.elapsed_s ?? 0 }),
  onEvent,
  onLost() {
    trouble = "lost";
    showLink();
  },
  onLocked(offered) {
    trouble = "locked";
    closeSheet();
    if (offered) setText("refused", "The gateway refused that token.");
    showLink();
  },
});

const load = (parts = PARTS) => state && parts.forEach((part) => part.id === view && part.load?.(state));
// Hidden with its tab, an open sheet would still keep every tap from the rest of the page.
const closeSheet = () => document.querySelector("dialog[open]")?.close();

function onEvent(event) {
  const isNew = trouble || !state || event.session !== state.session;
  const outdated = PARTS.filter(({ follows = [] }) => isNew || follows.some((name) => event.revisions[name] !== state.revisions[name]));
  heardMs = Date.now();
  if (event.track.length || event.session !== state?.session) readingMs = heardMs;
  track = event.track_after_s ? track.concat(event.track) : event.track;
  [state, trouble] = [event, null];
  if (!event.clock_trusted && Math.abs(heardMs - lentMs) > LEND_AGAIN_MS) {
    lentMs = heardMs;
    post("time", { unix_s: heardMs / 1000 });
  }
  for (const part of PARTS) part.hear?.(state);
  if (Boolean(event.is_view) !== document.body.classList.contains("is-view")) {
    setText("setup-name", document.body.classList.toggle("is-view") ? "Wearers" : "Setup");
    navigate();
  }
  load(outdated);
  if (document.hidden && !sounds.isArmed) link.close();
  show();
}

function linkState() {
  if (trouble) return trouble;
  if (!state) return "connecting";
  if (Date.now() - heardMs > STALE_MS) return "lost";
  if (!state.session) return "idle";
  return Date.now() - readingMs > STALE_MS ? "stalled" : "live";
}

function showLink() {
  const name = linkState();
  document.body.dataset.link = name;
  setText("link", LINK_WORDS[name]);
  byId("locked").hidden = name !== "locked";
  const isWatching = Boolean(state && !state.is_view && PARTS.some((part) => part.watches?.(state)));
  updateSounds(name, isWatching);
  let notices = [];
  if (name === "lost") {
    const ageMs = Date.now() - heardMs;
    const age = state && ageMs > STALE_MS ? ` These values are ${duration(ageMs / 1000)} old.` : "";
    notices = [`Reconnecting to the gateway.${age}`];
  } else if (state && name !== "locked") {
    const parts = state.is_view ? [] : PARTS;
    notices = [...parts.flatMap((part) => part.notices?.(state) ?? []), ...state.warnings].filter(Boolean);
  }
  setChildren("notices", notices.map((text) => element("p", "notice", text)));
}

function show() {
  showLink();
  if (!state || document.hidden) return;
  // Between hikes the last one's totals and chart stay; a new one starts blank.
  const current = !state.session || state.session === state.reading?.session;
  const reading = (current && state.reading) || {};
  const now = state.session ? reading : {};
  setText("device", state.device);
  setText("elapsed", reading.elapsed_s ? stopwatch(reading.elapsed_s) : "");
  showLive(reading, now);
  showModels(now);
  for (const part of PARTS) part.show?.(state, now);
  if (view === "live") drawChart(current ? track : []);
}

function applyPreferences() {
  const dark = preferences.theme === "auto" ? darkScreen.matches : preferences.theme === "dark";
  document.documentElement.dataset.theme = dark ? "dark" : "light";
  document.querySelector("[name=theme-color]").content = dark ? "#000000" : "#ffffff";
  for (const label of document.querySelectorAll("[data-unit]")) {
    label.textContent = unitName(label.dataset.unit);
  }
  show();
  load();
}

// Follows the address. Returns true if it held a token, which is then wiped from the history.
function navigate() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (token) {
    history.replaceState(null, "", location.pathname);
    link.open(token);
  }
  closeSheet();
  const tabs = [...document.querySelectorAll("nav a")];
  const offered = tabs.filter((tab) => !tab.matches(".is-view .if-live"));
  const chosen = offered.find((tab) => tab.hash === location.hash) ?? offered[0];
  view = chosen.hash.slice(1);
  for (const tab of tabs) {
    byId(tab.hash.slice(1)).hidden = tab !== chosen;
    if (tab === chosen) tab.setAttribute("aria-current", "page");
    else tab.removeAttribute("aria-current");
  }
  scrollTo(0, 0);
  load();
  show();
  return Boolean(token);
}

for (const choice of document.querySelectorAll("#preferences [type=radio]")) {
  choice.checked = preferences[choice.name] === choice.value;
  choice.onchange = () => {
    prefer(choice.name, choice.value);
    applyPreferences();
  };
}
document.onvisibilitychange = () => {
  if (!document.hidden) {
    showLink();
    link.open();
  } else if (!sounds.isArmed) link.close();
};
darkScreen.onchange = applyPreferences;
onhashchange = navigate;
setInterval(showLink, 1000);
for (const part of PARTS) part.setUp?.();
setUpLock(link);
setUpSounds(showLink);
applyPreferences();
if (!navigate()) link.open();
