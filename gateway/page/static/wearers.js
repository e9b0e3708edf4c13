// Who shares the gateway, and who wears it now.

import { button, byId, element, setText } from "./dom.js";
import { facts } from "./format.js";
import { ask, askEnding, attempt } from "./link.js";
import { loadPulseLine } from "./pulse-line.js";
import { removedRow, removedWearers } from "./removed-wearers.js";
import { inWords } from "./settings.js";
import { setStrapWearer } from "./strap.js";
import { editWearer, followWearers, setUpWearerForm } from "./wearer-form.js";

let state;
let latest = 0;

export const wearersPart = {
  id: "setup",
  follows: ["hikes", "wearers"], // fitness follows each stored minute
  setUp() {
    byId("wearer-add").onclick = () => editWearer(null);
    setUpWearerForm(() => state);
  },
  hear: (heard) => (state = heard),
  show({ wearer, wearer_name, wearers }) {
    document.body.classList.toggle("is-managed", Boolean(wearer));
    // One person who has given no name needs no reminder of who they are.
    byId("wearer").hidden = !wearer || (wearers === 1 && wearer_name === "Default");
    setText("wearer", wearer_name ?? "");
  },
  load: list,
};

function list() {
  if (!state.wearer) return;
  attempt(async () => {
    const mine = ++latest;
    const [people, removed] = [await ask("wearers"), await removedWearers()];
    if (mine !== latest) return;
    byId("wearer-list").replaceChildren(...people.map(wearerRow));
    followWearers(people);
    const chosen = people.find(({ id }) => id === state.wearer);
    byId("fitness-card").hidden = !chosen;
    byId("removed").hidden = !chosen || !removed.length;
    if (!chosen) return;
    byId("removed-list").replaceChildren(...removed.map((one) => removedRow(one, chosen)));
    setStrapWearer(chosen);
    await loadPulseLine(state.wearer);
  }, () => {}); // the notice of a lost link says enough
}

function wearerRow(person) {
  const { id, name } = person;
  const body = ["mass_kg", "height_cm"].map((field) => inWords(field, person[field]));
  const words = element("p", "", facts(...body));
  const choice = id === state.wearer ? element("b", "good", state.is_view ? "Chosen" : "Wearing") : button("Choose", `Choose ${name}`, () => choose(person));
  const edit = button("Edit", `Edit ${name}`, () => editWearer(person));
  return element("li", "choice", element("div", "", element("b", "", name), words), choice, edit);
}

function choose({ id, name }) {
  const { session } = state;
  if (session && !confirm(`End the hike under way, and start one for ${name}?`)) return;
  attempt(() => askEnding(session, "wearers/choose", { id }));
}
