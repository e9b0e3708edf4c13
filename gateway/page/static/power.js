// Switching off and restarting.
//
// The page goes dark before the Pi does, so it cannot see the end. It says what it knows, that the
// log is saved, and leaves the last word to the Pi's light.

import { byId, setText } from "./dom.js";
import { downloadLink } from "./downloads.js";
import { NoAnswer, ask, attempt } from "./link.js";

const SHUTDOWN_MS = 30000;
const IN_FLIGHT_MS = 3000; // an event this soon after the order may have left before it
const ORDER_PATIENCE_MS = 45000;
const WORDS = {
  asking: ["Saving your hike", "Do not unplug yet."],
  restart: ["Restarting", "Your hikes are saved. This page returns once the phone is on the gateway's network again."],
  off: ["Switching off", "Your hikes are saved. Do not unplug yet: give the Pi half a minute to shut down."],
  unsure: [
    "No answer yet",
    "The gateway may be shutting down already. Wait half a minute before you unplug, or until this page returns.",
  ],
  done: [
    "Safe to unplug once the light is out",
    "The gateway has been silent for half a minute. If the Pi's green light is still on, wait for it to go out.",
  ],
};

let action = null;
let sinceMs = 0;

export const powerPart = {
  id: "setup",
  setUp() {
    byId("restart").onclick = () => confirm("Restart the gateway?") && order("restart");
    byId("switch-off").onclick = () => confirm("Switch the gateway off?") && order("off");
    byId("bug-report").append(downloadLink("Bug report", "bug-report", "bug-report-progress", "Download a bug report"));
    setInterval(show, 1000);
  },
  // Another phone may have given the order, and a gateway that speaks without one is back.
  hear({ power }) {
    if (power || (action !== "asking" && Date.now() - sinceMs > IN_FLIGHT_MS)) note(power);
  },
};

async function order(wanted) {
  note("asking");
  let outcome = null;
  await attempt(async () => {
    // The Pi's network may go down before the answer leaves it.
    outcome = await ask("power", { action: wanted }, ORDER_PATIENCE_MS).then(
      () => wanted,
      (error) => (error instanceof NoAnswer ? "unsure" : Promise.reject(error)),
    );
  });
  // The stream may have brought the news first.
  if (action === "asking") note(outcome);
}

function note(heard) {
  action = heard;
  if (action) sinceMs = Date.now();
  show();
}

function show() {
  document.body.classList.toggle("powering", Boolean(action));
  byId("power").hidden = !action;
  if (!action) return;
  const [title, text] = WORDS[action === "off" && Date.now() - sinceMs > SHUTDOWN_MS ? "done" : action];
  setText("power-title", title);
  setText("power-text", text);
}
