// Turns the sounds on and off, and lets nobody count on them wrongly: not the wearer, nor their leader.

import { LossAlarm } from "./alarm.js";
import { byId } from "./dom.js";
import { post } from "./link.js";
import { prefer, preferences } from "./preferences.js";
import { sounds } from "./sounds.js";

const TELL_EVERY_MS = 4000; // the gateway believes it for three times as long
const DOUBLE_TAP_MS = 600;
const PHONE_ID = crypto.getRandomValues(new Uint32Array(2)).join("-");

const linkAlarm = new LossAlarm();
let told = { listening: false, atMs: 0 };

export function setUpSounds(onChange) {
  let tappedMs = -Infinity;
  for (const id of ["unmute", "mute"]) {
    byId(id).onclick = ({ timeStamp }) => {
      // Each button takes the other's place, so a double tap would undo itself.
      if (timeStamp - tappedMs < DOUBLE_TAP_MS) return;
      tappedMs = timeStamp;
      if (id === "unmute") sounds.turnOn();
      else sounds.turnOff();
      onChange();
    };
  }
  byId("speech-switch").hidden = !window.speechSynthesis;
  for (const name of ["sound", "speech"]) {
    byId(name).checked = preferences[name] ?? true;
    byId(name).onchange = ({ target }) => prefer(name, target.checked);
  }
  for (const button of byId("samples").querySelectorAll("button")) button.onclick = () => sounds.sample(button.value);
}

// Call it every second. `isWatching` is whether anything could call for a sound.
export function updateSounds(linkState, isWatching) {
  const { areOn } = sounds; // before `resume`, whose refusal comes only later
  const isLinked = linkState === "live" || linkState === "idle";
  const listening = areOn && (isLinked || linkState === "stalled");
  byId("mute").hidden = !areOn;
  byId("unmute").hidden = areOn || !(isWatching || !byId("coach").hidden);
  byId("unmute").classList.toggle("primary", isWatching && preferences.sound);
  linkAlarm.update(isWatching && !isLinked, "No link to the gateway.");
  if (listening !== told.listening || (listening && Math.abs(Date.now() - told.atMs) >= TELL_EVERY_MS)) {
    told = { listening, atMs: Date.now() };
    post("listening", { phone: PHONE_ID, listening }, {}, TELL_EVERY_MS);
  }
  sounds.resume();
}
