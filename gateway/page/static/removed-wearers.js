// The hikes that removed wearers have left, and giving them to a wearer, as to one who was added again.

import { button, element, toast } from "./dom.js";
import { facts, hikeCount } from "./format.js";
import { ask, attempt } from "./link.js";
import { inWords } from "./settings.js";

const MOVE_PATIENCE_MS = 120000;

// None if the log cannot be read: the wearers and their weeks are shown without them.
export const removedWearers = () => ask("wearers/removed").catch(() => []);

async function give(removed, { id, name }) {
  const question = `Give ${name} the ${hikeCount(removed.hikes)} of a removed wearer (${described(removed)})?`;
  if (!confirm(`${question} They will count towards ${name}'s progress, pace, fitness and walking peak.`)) return;
  await ask("hikes/move-all", { from: removed.id, to: id }, MOVE_PATIENCE_MS);
  toast(`They are now ${name}'s.`);
}

function described({ mass_kg, height_cm, last_start }) {
  const body = mass_kg ? [inWords("mass_kg", mass_kg), inWords("height_cm", height_cm)] : [];
  return facts(...body, last_start && `to ${new Date(last_start).toLocaleDateString([], { dateStyle: "medium" })}`);
}

// Asks about each removed wearer whose body was like this one's.
export function offerRemovedHikes(person) {
  return attempt(async () => {
    for (const removed of await removedWearers()) if (removed.alike.includes(person.id)) await give(removed, person);
  });
}

export function removedRow(removed, person) {
  const title = `${hikeCount(removed.hikes)} of a removed wearer`;
  const action = button(`Give to ${person.name}`, `Give ${title} to ${person.name}`, () => attempt(() => give(removed, person)));
  return element("li", "choice", element("div", "", element("b", "", title), element("p", "", described(removed))), action);
}
