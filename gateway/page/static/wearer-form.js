// The sheet that adds, edits or removes one wearer.

import { countOutdated, offerToComputeAgain } from "./compute-again.js";
import { byId, setText } from "./dom.js";
import { unitName } from "./format.js";
import { Sheet, typedNumber } from "./forms.js";
import { Refusal, ask, askEnding, attempt } from "./link.js";
import { offerRemovedHikes } from "./removed-wearers.js";
import { feetAndInches, shown, stored } from "./settings.js";

const MOST_PROFILE_BYTES = 50000;
const FIGURES = ["mass_kg", "height_cm", "age", "resting_hr_bpm", "max_hr_bpm", "vo2max_ml_kg_min"];
const NOBODY = { name: "", sex: "", placement: "waist", ignore_pulse: false };

const sheet = new Sheet(byId("wearer-form"), save);
const { inputs } = sheet;
let person; // null until they are added
let currentState;

// The hike that a change to this person would end, as of now.
const ownHike = () => (currentState().wearer === person?.id ? currentState().session : null);
const askFor = (session, path, body) => (currentState().wearer === person?.id ? askEnding(session, path, body) : ask(path, body));
const isInFeet = () => unitName("stature") === "in";

export function setUpWearerForm(getState) {
  currentState = getState;
  document.querySelector("main").append(byId("wearer-sheet")); // out of its tab, since Hikes opens it too
  byId("compute-again").onclick = () => sheet.run(() => save(sheet.edits, true));
  byId("wearer-remove").onclick = () => {
    const session = ownHike();
    const lost = "Their profile, their walking peak and what was learnt of their pulse are deleted.";
    const kept = `Their hikes stay, and can be given to another wearer.${session ? " The one under way ends." : ""}`;
    if (confirm(`Remove ${person.name}? ${lost} ${kept}`)) sheet.run(() => askFor(session, "wearers/remove", { id: person.id }));
  };
}

export function editWearer(chosen) {
  person = chosen;
  byId("feet").hidden = !isInFeet();
  inputs.height_cm.required = !isInFeet(); // 6 ft needs no inches
  showPerson();
  sheet.open(valuesOf(person ?? NOBODY), person?.id);
  byId("compute-again").hidden = true;
  const showOffer = async () => {
    const count = await countOutdated(chosen);
    if (chosen.id === person?.id) byId("compute-again").hidden = !count;
  };
  if (chosen) attempt(showOffer, () => {});
}

// An open sheet follows what another phone changes.
export function followWearers(people) {
  const own = sheet.isOpen && people.find(({ id }) => id === person?.id);
  if (!own) return;
  person = own;
  showPerson();
  sheet.show(valuesOf(person), person.id);
}

function showPerson() {
  setText("wearer-heading", person ? `Edit ${person.name}` : "New wearer");
  byId("has-profile").hidden = !person?.has_profile;
  byId("wearer-remove").hidden = !person || person.id === "default";
}

function valuesOf({ name, sex, placement, ignore_pulse, activity_rating, ...figures }) {
  const values = { name, sex, placement, ignore_pulse, activity_rating: String(activity_rating ?? ""), feet: "", profile: "", keep_profile: true };
  for (const field of FIGURES) values[field] = shown(field, figures[field]);
  if (isInFeet() && values.height_cm) [values.feet, values.height_cm] = feetAndInches(values.height_cm);
  return values;
}

// "5.11" feet may mean 5 ft 11 in, and "5.5" either 5 ft 5 in or 5 ft 6 in, so neither is guessed.
function typedHeight() {
  const [feet, rest] = [inputs.feet.value.trim(), typedNumber(inputs.height_cm)];
  if (!feet) return rest;
  if (!/^\d+$/.test(feet)) throw new Refusal("Type whole feet, like 5, and the inches in their own field.", "feet");
  if (rest >= 12) throw new Refusal("With feet, the inches must be under 12.", "height_cm");
  return 12 * feet + (rest ?? 0);
}

function fieldsOf({ feet, profile, keep_profile, ...fields }) {
  if (feet !== undefined) fields.height_cm = inputs.height_cm.value;
  if ("activity_rating" in fields) fields.activity_rating = typedNumber(inputs.activity_rating);
  for (const field of FIGURES.filter((name) => name in fields)) {
    const value = field === "height_cm" ? typedHeight() : typedNumber(inputs[field]);
    fields[field] = value == null ? null : stored(field, value);
  }
  return fields;
}

async function base64Of(file) {
  if (file.size > MOST_PROFILE_BYTES) throw new Refusal("That file is too large to be a profile.", "profile");
  const bytes = await file.arrayBuffer().catch(() => {
    throw new Refusal("That file cannot be read. Choose it again.", "profile");
  });
  return btoa(String.fromCharCode(...new Uint8Array(bytes)));
}

// The offers that follow are not waited for, so that the sheet closes first.
async function save(edits, computesAgain = false) {
  const fields = fieldsOf(edits);
  const [file] = inputs.profile.files;
  const profile = file || !inputs.keep_profile.checked ? { base64: file ? await base64Of(file) : null } : {};
  if (!person) return void offerRemovedHikes(await ask("wearers/add", { fields, ...profile }));
  const isNewBody = Object.keys(fields).some((field) => field !== "name");
  const saved = await edit({ id: person.id, fields, ...profile }, isNewBody || "base64" in profile);
  if (isNewBody || computesAgain) offerToComputeAgain(saved);
}

function edit(body, changesEstimate) {
  if (!changesEstimate) return ask("wearers/edit", body);
  const session = ownHike();
  if (session && !confirm("This ends the hike under way, and starts a new one. Go on?")) throw new Refusal("Nothing was changed.");
  return askFor(session, "wearers/edit", body);
}
