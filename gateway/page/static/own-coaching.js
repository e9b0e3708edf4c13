// The wearer's own sets and weekly goal.

import { byId } from "./dom.js";
import { Setting, typedNumber } from "./forms.js";
import { ask, attempt } from "./link.js";
import { shown, stored } from "./settings.js";

const FIELDS = ["sets", "slow_s", "fast_s", "weekly_fast_min"];

const programmeForm = new Setting(byId("programme-form"), async () => {
  const told = await saveOwn(programmeForm);
  await fill();
  return told;
});
let wearer;

export const ownCoachingPart = {
  id: "coach",
  follows: ["wearers"],
  hear: (state) => (wearer = state.wearer),
  load: () => wearer && attempt(fill, () => {}),
};

async function fill() {
  const person = (await ask("wearers")).find(({ id }) => id === wearer) ?? {};
  programmeForm.show(Object.fromEntries(FIELDS.map((name) => [name, shown(name, person[name])])), person.id);
}

// Stores a form's edits with the wearer whom it shows. An empty field gives the gateway's default.
export async function saveOwn({ edits, inputs, owner }) {
  const typed = Object.keys(edits).map((name) => [name, typedNumber(inputs[name])]);
  await ask("wearers/edit", { id: owner, fields: Object.fromEntries(typed.map(([name, value]) => [name, value && stored(name, value)])) });
  return "Saved.";
}
