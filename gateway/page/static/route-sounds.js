// Sounds, each once: the arrival may be late, it is the last moment to turn back, eat and drink.

import { warn } from "./alarm.js";
import { byId } from "./dom.js";
import { timeOfDay } from "./format.js";
import { Setting, typedNumber } from "./forms.js";
import { Refusal } from "./link.js";
import { prefer, preferences } from "./preferences.js";
import { sounds } from "./sounds.js";

const TIME_TO_DECIDE_S = 300; // so much before the very last moment
const SNACK_KCAL = [50, 2000];
const SNACK_SHOWN_S = 120;
const KEPT = 12; // of the sounds that have been given

const snackForm = new Setting(byId("snack-form"), setSnack);
const showSnack = () => snackForm.show({ snack: String(preferences.snackKcal ?? "") });
// A route that waits for its hike counts, since that hike may begin in a pocket.
const watches = ({ session, route }) => Boolean((session && preferences.snackKcal) || (route?.is_followed && !route.is_done));

export const routeSoundsPart = { id: "hikes", setUp: showSnack, hear, watches, notices };

function setSnack() {
  const [kcal, [least, most]] = [typedNumber(byId("snack")), SNACK_KCAL];
  if (kcal != null && !(kcal >= least && kcal <= most)) throw new Refusal(`It must be from ${least} to ${most} kcal.`);
  if (kcal) sounds.offer();
  prefer("snackKcal", kcal);
  prefer("snack", null);
  showSnack();
  return kcal ? `You will be reminded every ${kcal} kcal.` : "There will be no reminder.";
}

const nowOf = ({ session, reading }) => (session && reading?.session === session ? reading : {});

// The gateway rounds both sunset and `daylight_s` to five minutes, a half upwards.
export const sunsetOf = ({ arrival, daylight_s }) => (daylight_s == null ? null : 300 * Math.ceil((Date.parse(arrival) / 1000 + daylight_s - 150) / 300));

// Null while even a slow day ends in time. `causes` has each sound that is due, with its key.
export function lateness(state) {
  const { route: left, time } = nowOf(state);
  if (!left?.arrival_late || !state.route) return null;
  const [{ id, back_by_unix_s: ownS }, sunsetS] = [state.route, sunsetOf(left)];
  const [nowS, lateS] = [time, left.arrival_late].map((utc) => Date.parse(utc) / 1000);
  const passed = [ownS, sunsetS].filter((limitS) => limitS && lateS > limitS);
  if (!passed.length) return null;
  const named = (limitS) => (limitS === ownS ? timeOfDay(1000 * ownS) : "sunset");
  const isSure = (limitS) => Date.parse(left.arrival) / 1000 > limitS;
  let words = `You ${isSure(passed[0]) ? "will likely" : "may"} arrive after ${named(passed[0])}.`;
  const causes = passed.map((limitS) => ["late", `${id} ${limitS}`]);
  // Turning back helps only while that way is the shorter.
  const limitS = ownS ?? sunsetS;
  const spareS = limitS - nowS - left.back_s_high * (1 + left.breaks_s / left.left_s);
  if (lateS > limitS && left.back_s && left.back_s_high < left.left_s_high && spareS <= TIME_TO_DECIDE_S) {
    const isTooLate = spareS < -TIME_TO_DECIDE_S;
    words += isTooLate ? " The way back is shorter, but may end late too." : ` Turn back now to be at the start by ${named(limitS)}.`;
    if (!isTooLate) causes.push(["turn", `${id} ${limitS}`]);
  }
  return { words, causes };
}

function hear(state) {
  const [late, now] = [lateness(state), nowOf(state)];
  const sounded = preferences.sounded ?? [];
  // One that could not be heard is given again once the sounds are on.
  const keyOf = (cause) => `${cause.join(" ")}${sounds.areOn ? "" : " unheard"}`;
  // Before the first step, as at home the evening before, it is only shown.
  const due = now.route?.back_s ? (late?.causes ?? []).filter((cause) => !sounded.includes(keyOf(cause))) : [];
  if (due.length) {
    prefer("sounded", [...sounded, ...due.map(keyOf)].slice(-KEPT));
    warn(due.at(-1)[0], late.words);
  } else if (preferences.snackKcal && now.kcal != null) remind(now);
}

// It counts from the last reminder, or from when this phone first saw the hike.
function remind({ session, kcal, elapsed_s }) {
  const last = preferences.snack;
  if (last?.session !== session) prefer("snack", { session, kcal });
  else if (kcal - last.kcal >= preferences.snackKcal) {
    prefer("snack", { session, kcal, elapsed_s });
    warn("snack", "Eat and drink something.");
  }
}

function notices(state) {
  const [now, last] = [nowOf(state), preferences.snack];
  return [last?.session === now.session && now.elapsed_s - last?.elapsed_s < SNACK_SHOWN_S && "Eat and drink something."];
}
