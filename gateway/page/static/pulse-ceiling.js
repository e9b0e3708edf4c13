// The wearer's pulse ceiling: its field, its siren, and the sound for a pulse that is lost.

import { Alarm, LossAlarm } from "./alarm.js";
import { byId } from "./dom.js";
import { number } from "./format.js";
import { Setting } from "./forms.js";
import { saveOwn } from "./own-coaching.js";
import { shown } from "./settings.js";
import { sounds } from "./sounds.js";

const siren = new Alarm("pulse", { lastingS: 5, repeatS: 30 }); // a stray beat or two is no reason to sound
const lossAlarm = new LossAlarm();
const form = new Setting(byId("pulse-ceiling"), () => {
  if (form.inputs.hr_ceiling_bpm.value.trim()) sounds.offer();
  return saveOwn(form);
});

// A rate that the estimate doubts may be real, and then it matters most.
const pulseOf = ({ hr_bpm, doubted_hr_bpm }) => hr_bpm ?? doubted_hr_bpm;
const watches = ({ hr_ceiling_bpm }) => hr_ceiling_bpm != null;
const isAbove = (state) => watches(state) && pulseOf(state) > state.hr_ceiling_bpm;
const isLost = (state) => watches(state) && pulseOf(state) == null;

export const pulseCeilingPart = {
  id: "coach",
  watches,
  hear(state) {
    // A second with no pulse does not end a pass, or a strap that falters could keep the siren silent.
    if (!isLost(state)) siren.update(isAbove(state), "Pulse high.");
    lossAlarm.update(isLost(state), "No pulse.");
  },
  show: ({ hr_ceiling_bpm, wearer }) => form.show({ hr_ceiling_bpm: shown("hr_ceiling_bpm", hr_ceiling_bpm) }, wearer),
  notices: (state) => [
    isAbove(state) && `Your pulse, ${number(pulseOf(state))}, is above your ceiling of ${number(state.hr_ceiling_bpm)}.`,
    isLost(state) && (state.session || sounds.isArmed) && "There is no pulse, so your ceiling is not being watched.",
  ],
};
