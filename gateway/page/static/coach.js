// Shows the workout that the gateway runs, and signals each change of pace and each cue.

import { LossAlarm } from "./alarm.js";
import { byId, element, setChildren, setText, toast } from "./dom.js";
import { clock, number, sentence } from "./format.js";
import { Setting, typedNumber } from "./forms.js";
import { act, ask, attempt } from "./link.js";
import { sounds } from "./sounds.js";

const FRESH_S = 10; // a change older than this, found on waking, is not signalled
const GAUGE_OF_TARGET = 1.4; // the whole gauge, over the top of the target
const PACES = {
  slow: "Walk slowly",
  moderate: "Usual pace",
  fast: "Walk fast",
  fastest: "Fastest walk",
  steady: "Steady climb",
};
const STAGE_HINTS = { slow: "An easy stroll", moderate: "Walk normally", fastest: "All out, no running" };
const ADVICE = { faster: "Speed up", slower: "Ease off", hold: "On target", stopped: "Not walking" };
const NAMES = { intervals: "Intervals", guided_walk: "Guided walk", steady: "Steady climb" };
const CAUSES = {
  asked: "",
  hike: "The hike ended. ",
  rest: "A long rest ended the hike. ",
  wearer: "The wearer was changed or edited, which ends the hike. ",
};
const MARKS = { faster: "▲ ", slower: "▼ ", hold: "✓ ", stopped: "■ " };

const estimateAlarm = new LossAlarm();
const peakForm = new Setting(byId("peak-form"), () => setPeak(typedNumber(byId("peak"))));
const steadyForm = new Setting(byId("steady"), startSteady);
let last; // what the gateway last said of the workout; undefined until it has spoken

export const coachTab = {
  id: "coach",
  setUp: setUpCoach,
  hear({ coach, reading }) {
    signalChanges(coach);
    estimateAlarm.update(isRunning(coach) && reading?.demand_ml_kg_min == null, "No estimate.");
  },
  show: showCoach,
  watches: ({ coach, takes_commands }) => isRunning(coach) || takes_commands,
};

async function start(programme, more = {}) {
  sounds.offer();
  await ask("coach/start", { programme, ...more });
  scrollTo(0, 0);
}

// A ceiling that was typed is the wearer's own from now on, and an empty field forgets theirs.
async function startSteady(edits) {
  sounds.offer(); // now, while the tap still counts
  const [own, id] = [{ ceiling_ml_kg_min: typedNumber(byId("ceiling")) }, steadyForm.owner];
  if (id && "ceiling" in edits) await ask("wearers/edit", { id, fields: own });
  await start("steady", own);
}

async function setPeak(peak) {
  await ask("coach/peak", { peak_vo2_ml_kg_min: peak });
  return peak == null ? "Your walking peak is cleared." : `Your walking peak is ${number(peak, 1)} mL/kg/min.`;
}

function setUpCoach() {
  byId("start-intervals").onclick = () => attempt(() => start("intervals"));
  byId("start-guided").onclick = () => attempt(() => start("guided_walk"));
  byId("peak-clear").onclick = () => confirm("Forget your walking peak? Intervals need one.") && peakForm.run(() => setPeak(null));
  byId("coach-stop").onclick = () => confirm("Stop the coach?") && act("coach/stop");
  byId("coach-strip").onclick = () => (location.hash = "coach");
  document.body.onanimationend = () => document.body.classList.remove("changed");
}

const isRunning = (coach) => coach?.workout?.phase != null;

function signalChanges(coach) {
  const [{ workout }, before] = [coach, last];
  const wasRunning = before?.phase != null;
  last = workout;
  // What a screen reader was last told must not outlast the advice.
  if (byId("cue").textContent !== ADVICE[workout?.advice]) byId("cue").replaceChildren();
  if (isRunning(coach)) signalProgress(workout, before);
  else if (wasRunning) signalEnd(coach);
}

function signalProgress(workout, before) {
  const beganS = workout.phases.slice(0, workout.phase).reduce((sum, [, s]) => sum + s, 0);
  const isFresh = (timeS) => before !== undefined && workout.elapsed_s - timeS < FRESH_S;
  // A leader may start anew within the first phase of the workout before.
  const isSamePhase = workout.phase === before?.phase && workout.programme === before.programme && workout.elapsed_s >= before.elapsed_s;
  const changed = !isSamePhase && isFresh(beganS);
  const [cueS, cue] = workout.cue ?? [];
  if (changed) {
    const [pace] = workout.phases[workout.phase];
    flash(pace === "slow" ? [900] : [200, 100, 200, 100, 200]);
    sounds.say(PACES[pace]);
  } else if (cueS > beganS && cueS !== before?.cue?.[0] && isFresh(cueS)) {
    sounds.signal(cue, ADVICE[cue]);
    // The advice in view may change each second, which is too often for a screen reader.
    byId("cue").replaceChildren(ADVICE[cue]);
  }
  sounds.follow(workout, changed ? beganS : null);
}

// Whatever ended it is heard, or the silence would pass for being on target.
function signalEnd(coach) {
  const { workout, stopped, problem } = coach;
  const isAskedFor = !workout && (stopped?.cause ?? "asked") === "asked";
  const words = isAskedFor ? null : outcome(coach);
  if (words && (!workout || (problem && byId("coach").hidden))) toast(words.join(". "));
  if (workout) flash([900]);
  if (workout && !problem) sounds.follow(workout, workout.elapsed_s); // the closing tune is in the track
  else {
    sounds.hum();
    sounds.signal("over");
  }
  if (words) sounds.say(words[0]);
}

function flash(vibration) {
  navigator.vibrate?.(vibration);
  document.body.classList.add("changed");
}

function showCoach({ coach, wearer }, now) {
  const running = isRunning(coach);
  byId("workout").hidden = byId("coach-strip").hidden = !running;
  byId("programmes").hidden = running;
  if (running) showWorkout(coach.workout, now);
  else showProgrammes(coach, wearer);
}

function outcome({ workout, stopped, problem, peak_vo2_ml_kg_min: peak }) {
  if (!workout) {
    const fast = stopped.programme === "intervals" ? `, and were fast enough for ${clock(stopped.fast_s)}` : "";
    return [`${NAMES[stopped.programme]} stopped`, `${CAUSES[stopped.cause]}You did ${clock(stopped.elapsed_s)}${fast}.`];
  }
  if (workout.programme === "intervals") {
    const plannedS = workout.phases.reduce((sum, [pace, s]) => sum + (pace === "fast" ? s : 0), 0);
    return ["Intervals done", `You were fast enough for ${clock(workout.fast_s)} of ${clock(plannedS)}.`];
  }
  if (problem) return ["No new target", peak ? `${problem} Your old target stays.` : problem];
  return ["Target found", "Cool down with a slow walk. The gateway keeps your result."];
}

function showProgrammes(coach, wearer) {
  const { peak_vo2_ml_kg_min: peak, ceiling_ml_kg_min: ceiling, sets, slow_s, fast_s } = coach;
  const plan = `${sets} × (${clock(slow_s)} slow, then ${clock(fast_s)} fast).`;
  const basis = peak
    ? `The targets follow from your walking peak of ${number(peak, 1)} mL/kg/min${coach.is_typed ? ", as you gave it" : ""}.`
    : "First find your target, below.";
  const thinAir = peak && coach.altitude_share < 1 ? ` Thin air lowers them by ${number(100 - 100 * coach.altitude_share)} % here.` : "";
  setText("plan", `${plan} ${basis}${thinAir}`);
  byId("start-intervals").disabled = !peak;
  byId("start-guided").classList.toggle("primary", !peak);
  byId("guided").hidden = coach.configured;
  steadyForm.show({ ceiling: String(ceiling ?? "") }, wearer);
  peakForm.show({ peak: String(peak ?? "") }, wearer);
  byId("peak-clear").hidden = !peak;
  byId("outcome").hidden = !(coach.workout || coach.stopped);
  if (coach.workout || coach.stopped) {
    const [title, text] = outcome(coach);
    setText("outcome-title", title);
    setText("outcome-text", text);
  }
}

function showAdvice(id, advice, otherwise) {
  const mark = element("span", "", MARKS[advice] ?? "");
  mark.setAttribute("aria-hidden", "true");
  setChildren(id, [mark, element("span", "", ADVICE[advice] ?? otherwise)]);
}

function showWorkout({ programme, phases, phase, left_s, elapsed_s, advice, band, fast_s }, now) {
  const [pace, seconds] = phases[phase];
  const guided = programme === "guided_walk";
  const counts = {
    guided_walk: `Stage ${phase + 1} of ${phases.length}`,
    intervals: `Set ${Math.floor(phase / 2) + 1} of ${phases.length / 2}`,
    steady: "Time so far",
  };
  Object.assign(document.body.dataset, { pace, programme });
  setText("phase-count", counts[programme]);
  setText("pace", PACES[pace]);
  setText("phase-left", clock(left_s ?? elapsed_s));
  showAdvice("advice", advice, guided ? STAGE_HINTS[pace] : "No estimate");
  byId("advice").className = advice ?? "";
  setText("demand", number(now.demand_ml_kg_min, 1));
  setText("fast-time", clock(fast_s));
  setText("strip-pace", pace === "moderate" ? "Usual" : sentence(pace));
  showAdvice("strip-advice", advice, guided ? "" : "No estimate");
  setText("strip-left", clock(left_s ?? elapsed_s));

  const blocks = phases.map(([name, length], index) => {
    const block = element("i", name);
    const done = index === phase ? 1 - left_s / seconds : Number(index < phase);
    block.style.flex = length;
    block.style.setProperty("--done", `${100 * done}%`);
    return block;
  });
  setChildren("phases", blocks);
  if (!guided) showGauge(band, now.demand_ml_kg_min);
}

function showGauge([low, high], demand) {
  const percent = (value) => Math.min(100, (100 * value) / (GAUGE_OF_TARGET * high));
  setText("target", low == null ? `≤ ${number(high, high % 1 ? 1 : 0)}` : `${number(low)}–${number(high)}`);
  byId("band").style.left = `${percent(low ?? 0)}%`;
  byId("band").style.right = `${100 - percent(high)}%`;
  byId("needle").hidden = demand == null;
  byId("needle").style.left = `${percent(demand ?? 0)}%`;
}
