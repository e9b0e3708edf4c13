// Turns the sounds on and off, and lets nobody count on them wrongly: not the wearer, nor their leader.

import { LossAlarm } from "./alarm.js";
import { byId } from "./dom.js";
import { post } from "./link.js";
import { prefer, preferences } from "./preferences.js";
import { sounds } from "./sounds.js";

const TELL_EVERY_MS = 4000; // the gateway believes it for three times as long
const PHONE_ID = crypto.getRandomValues(new Uint32Array(2)).join("-");

const linkAlarm = new LossAlarm();
let told = { listening: false, atMs: 0 };

export function setUpSounds(onChange) {
  byId("unmute").onclick = () => {
    sounds.turnOn();
    onChange();
  };
  byId("mute").onclick = () => {
    sounds.turnOff();
    onChange();
  };
  byId("speech-switch").hidden = !window.speechSynthesis;
  for (const name of ["sound", "speech"]) {
    byId(name).checked = preferences[name] ?? true;
    byId(name).onchange = ({ target }) => prefer(name, target.checked);
  }
  for (const button of byId("samples").querySelectorAll("button")) button.onclick = () => sounds.sample(button.value);
}

// Call it every second. `isWatching` is whether anything could call for a sound.
export function updateSounds({ isLinked, isWatching }) {
  const listening = sounds.areOn; // before `resume`, whose refusal comes only later
  byId("mute").hidden = !listening;
  byId("unmute").hidden = listening || !(isWatching || !byId("coach").hidden);
  byId("unmute").classList.toggle("primary", isWatching && preferences.sound);
  linkAlarm.update(isWatching && !isLinked, "No link to the gateway.");
  if (listening !== told.listening || (listening && Math.abs(Date.now() - told.atMs) >= TELL_EVERY_MS)) {
    told = { listening, atMs: Date.now() };
    post("listening", { phone: PHONE_ID, listening }, {}, TELL_EVERY_MS);
  }
  sounds.resume();
}
