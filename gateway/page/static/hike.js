// Starting and ending a hike, and the pack's weight.

import { byId, setText } from "./dom.js";
import { height, totals } from "./format.js";
import { Setting, typedNumber } from "./forms.js";
import { act, ask, askEnding, attempt } from "./link.js";
import { inWords, shown, stored } from "./settings.js";

const packForm = new Setting(byId("pack-form"), setPack);
let underWay;
let packKg;

export const hikePart = { id: "hikes", setUp, show };

function setUp() {
  byId("hike-start").onclick = byId("idle-start").onclick = () => act("hike/start");
  byId("hike-end").onclick = () => confirm("End this hike?") && attempt(() => askEnding(underWay, "hike/end"));
}

async function setPack(edits) {
  const pack_kg = "pack_kg" in edits ? stored("pack_kg", typedNumber(byId("pack")) ?? 0) : packKg;
  await ask("pack", { pack_kg });
  return `Pack set to ${inWords("pack_kg", pack_kg)}.`;
}

function show({ session, wearer, pack_kg }, now) {
  [underWay, packKg] = [session, pack_kg];
  setText("hike-title", session ? "Hike under way" : "No hike under way");
  const { steps, descent_m } = now;
  const more = [descent_m != null && `${height(descent_m)} down`, steps != null && `${steps} steps`];
  setText("hike-totals", session ? totals(now, ...more) : "One also starts when you next set off.");
  byId("hike-start").hidden = byId("idle").hidden = Boolean(session);
  byId("hike-end").hidden = !session;
  setText("live-pack", pack_kg ? `Pack ${inWords("pack_kg", pack_kg)}` : "No pack");
  packForm.show({ pack_kg: shown("pack_kg", pack_kg) }, wearer);
}
