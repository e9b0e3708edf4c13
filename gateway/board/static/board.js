// The leader's page: the link, the list of walkers, and starting and stopping them.

import { byId, element, setChildren, setText } from "./dom.js";
import { Sheet, typedNumber } from "./forms.js";
import { Link, act, ask } from "./link.js";
import { setUpLock } from "./lock.js";
import { shown, stored } from "./settings.js";
import { chosen, showRows } from "./walker-rows.js";
import { linkDownloads, openWalker } from "./walker-sheet.js";

const STALE_MS = 3000;
const FIND_FROM = 12; // fewer walkers are found by eye
const LINK_WORDS = { connecting: "Connecting", live: "Live", stalled: "No broker", lost: "No link", locked: "Locked" };

let state = null; // the latest event
let trouble = null; // "lost" or "locked"
let heardMs = 0; // by the wall clock, which runs on while the phone sleeps

const link = new Link({
  position: () => ({ find: byId("find").value }),
  onEvent(event) {
    [state, trouble, heardMs] = [event, null, Date.now()];
    show();
  },
  onLost() {
    trouble = "lost";
    show();
  },
  onLocked(offered) {
    trouble = "locked";
    document.querySelector("dialog[open]")?.close();
    if (offered) setText("refused", "The board refused that token.");
    show();
  },
});

function linkState() {
  if (trouble) return trouble;
  if (!state) return "connecting";
  if (Date.now() - heardMs > STALE_MS) return "lost";
  return state.connected ? "live" : "stalled";
}

function show() {
  const name = linkState();
  document.body.dataset.link = name;
  setText("link", LINK_WORDS[name]);
  byId("locked").hidden = name !== "locked";
  const notices = name === "lost" ? ["Reconnecting to the board."] : [...(state?.notices ?? [])];
  if (name === "stalled") notices.unshift("The broker is out of reach, so nothing is known of the walkers.");
  setChildren("notices", notices.map((text) => element("p", "notice", text)));
  if (!state) return;

  const isCurrent = name === "live";
  const inNeed = state.in_need ? `, ${state.in_need} to check` : "";
  setText("count", isCurrent ? `${state.online} of ${state.walkers} in reach${inNeed}` : "");
  setText("followed", isCurrent && state.commanded ? `${state.followed} of ${state.commanded} followed.` : "");
  const unheard = isCurrent ? state.not_listening : 0;
  setText("unheard", unheard ? `${unheard} ${unheard === 1 ? "phone is" : "phones are"} not listening.` : "");
  setText("skipped", state.skipped ? `Unreadable messages skipped: ${state.skipped}.` : "");
  setText("more", aboutTheList());
  byId("find").hidden = state.walkers < FIND_FROM && !byId("find").value;
  if (state.rows.length === state.walkers) {
    // Another phone may have removed one, who could then not be unticked.
    for (const device of chosen) if (!state.rows.some((row) => row.device === device)) chosen.delete(device);
  }
  showRows(state.rows, isCurrent ? null : (Date.now() - heardMs) / 1000, openWalker);
  for (const [id, verb] of [["start", "Start"], ["stop", "Stop"]]) {
    setText(id, chosen.size ? `${verb} ${chosen.size} chosen` : `${verb} all`);
  }
}

function aboutTheList() {
  if (!state.walkers) return "No gateway has been heard yet.";
  if (!state.found) return "No walker has that name.";
  const more = state.found - state.rows.length;
  return more ? `${more} more are not shown; find them by name.` : "";
}

const devices = () => (chosen.size ? [...chosen] : null);

let timing = { sets: 5, slow_s: 180, fast_s: 180 }; // of the last start
const mapTiming = (value) => Object.fromEntries(Object.keys(timing).map((name) => [name, value(name)]));
const startSheet = new Sheet(byId("start-form"), async () => {
  const typed = mapTiming((name) => stored(name, typedNumber(startSheet.inputs[name]) ?? 0));
  await ask("start", { devices: devices(), ...typed });
  timing = typed;
});
byId("start").onclick = () => startSheet.open(mapTiming((name) => shown(name, timing[name])));
byId("stop").onclick = () => confirm(`${byId("stop").textContent}?`) && act("stop", { devices: devices() });
byId("walkers").onchange = show;
byId("find").oninput = () => link.open();
linkDownloads("all", {});
setUpLock(link);

const darkScreen = matchMedia("(prefers-color-scheme: dark)");
darkScreen.onchange = () => (document.documentElement.dataset.theme = darkScreen.matches ? "dark" : "light");
darkScreen.onchange();

function connect() {
  const token = location.hash.match(/token=([\w-]+)/)?.[1];
  if (token) history.replaceState(null, "", location.pathname);
  link.open(token);
}

addEventListener("hashchange", connect);
document.addEventListener("visibilitychange", () => {
  show();
  if (document.hidden) link.close();
  else connect();
});
setInterval(() => linkState() === "lost" && show(), 500);
connect();
