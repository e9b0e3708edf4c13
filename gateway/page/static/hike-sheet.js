// One stored hike: its files, its name, note, date and wearer, and deleting it.

import { byId, setChildren, setText } from "./dom.js";
import { downloadLink, timeZone } from "./downloads.js";
import { dateAndTime, number, totals } from "./format.js";
import { Sheet } from "./forms.js";
import { Refusal, ask } from "./link.js";
import { preferences } from "./preferences.js";
import { EXPORTS } from "./tables.js";

const DELETE_PATIENCE_MS = 120000;

const sheet = new Sheet(byId("hike-form"), save, { keepsDrafts: true });
const { inputs } = sheet;
let hike;
let people;
let underWay; // the session

// The start's field is in the hike's own zone, or else in this phone's.
const offsetS = ({ start, utc_offset_s }) => utc_offset_s ?? -60 * new Date(start).getTimezoneOffset();
const typedStart = (one) => new Date(Date.parse(one.start) + 1000 * offsetS(one)).toISOString().slice(0, 16);
const msOfTyped = (typed) => (hike.utc_offset_s == null ? Date.parse(typed) : Date.parse(`${typed}Z`) - 1000 * hike.utc_offset_s);

export const dateOf = ({ start, utc_offset_s }) => (start ? dateAndTime(start, utc_offset_s) : "Date unknown");
const peakOf = ({ walking_peak_ml_kg_min: peak }) => peak && `the walking peak of ${number(peak, 1)} mL/kg/min that it found`;

export function setUpHikeSheet() {
  sheet.form.addEventListener("input", showMove);
  byId("hike-delete").onclick = () => {
    const stops = hike.session === underWay ? " It is under way, so recording stops." : "";
    const peak = peakOf(hike) ? ` With it goes ${peakOf(hike)}.` : "";
    if (!confirm(`Delete ${hike.name || `the hike of ${dateOf(hike)}`} for good?${stops}${peak} This cannot be undone.`)) return;
    sheet.run(() => ask("hikes/delete", { session: hike.session }, DELETE_PATIENCE_MS));
  };
}

function showMove() {
  const peak = peakOf(hike) ? ` With it goes ${peakOf(hike)}, which can change both wearers' interval targets.` : "";
  const words = `It will count towards their progress, pace and fitness.${peak} Its VO₂ and energy stay as they were worked out, for the body of the person who recorded it.`;
  setText("hike-moved", "wearer" in sheet.edits ? words : "");
}

function startUnixS(typed) {
  if (!typed) throw new Refusal("A hike's start can be corrected, but not removed.", "start");
  const ms = msOfTyped(typed);
  if (ms > Date.now() && !confirm(`Is the date right? ${dateAndTime(ms, hike.utc_offset_s)} is in the future.`)) {
    throw new Refusal("Nothing was saved. Correct the start.", "start");
  }
  return ms / 1000;
}

async function save({ start, ...fields }) {
  const edited = hike;
  const dated = start === undefined ? {} : { start_unix_s: startUnixS(start) };
  await ask("hikes/edit", { session: edited.session, ...fields, ...dated });
  // The list will not bring a hike that has left it, and the sheet may stay open for a download.
  if (hike.session === edited.session) show({ ...hike, ...fields, ...(start && { start: new Date(msOfTyped(start)).toISOString() }) });
}

// A file is made from what is stored, so it waits for what is on the screen to be saved.
async function isSaved() {
  if (!sheet.isEdited) return true;
  if (!confirm("Save your changes first? The file will then have them.")) return false;
  return sheet.run(() => save(sheet.edits).then(showReport), { staysOpen: true });
}

const pathOf = (format) => `hikes/${encodeURIComponent(hike.session)}/${format}?${new URLSearchParams({ zone: timeZone(), units: preferences.units })}`;

export function setHikeUnderWay(session) {
  underWay = session;
  byId("hike-start-time").hidden = hike?.session === underWay;
  byId("hike-wearer").hidden = hike?.session === underWay || inputs.wearer.length < 2;
}

// An open sheet follows what another phone changes.
export function followHikes(hikes, wearers) {
  people = wearers;
  const own = sheet.isOpen && hikes.find(({ session }) => session === hike.session);
  if (own) show(own);
}

export function openHike(chosen) {
  if (chosen.session !== hike?.session) byId("hike-downloads").replaceChildren();
  show(chosen);
  sheet.open(valuesOf(chosen), chosen.session);
  showMove();
  showReport();
}

// A Pi takes minutes over a report, so only a viewer makes it unasked. A new frame adds no step to the history.
function showReport() {
  if (document.body.matches(".is-view")) {
    byId("hike-report").replaceWith(Object.assign(byId("hike-report").cloneNode(), { src: `api/${pathOf("html")}&framed` }));
  }
}

const valuesOf = (one) => ({ name: one.name ?? "", note: one.note ?? "", wearer: one.wearer, start: one.start ? typedStart(one) : "" });

function show(stored) {
  hike = stored;
  const possible = { fit: hike.start, gpx: hike.has_route };
  for (const where of ["files", "data"]) {
    const offered = EXPORTS.filter(({ name, group }) => group === where && (!(name in possible) || possible[name]));
    setChildren(`hike-${where}`, offered.map(({ name, title }) => downloadLink(title, pathOf(name), "hike-downloads", title, { isReady: isSaved })));
  }
  setText("hike-heading", hike.name || dateOf(hike));
  setText("hike-facts", totals(hike));
  setText("hike-origin", hike.imported_from ? `Imported from ${hike.imported_from}` : "");
  setText("hike-doubt", hike.doubt ?? "");
  setText("hike-session", hike.session);
  setText("hike-zone", hike.utc_offset_s == null ? "" : "in the hike's own time zone");
  setText("hike-hint", hike.start ? "FIT is for Strava and Garmin Connect." : "FIT needs a date. Give this hike one below.");
  const owners = people.some(({ id }) => id === hike.wearer) ? people : [...people, { id: hike.wearer, name: "A removed wearer" }];
  const picked = inputs.wearer.value;
  setChildren("hike-owners", owners.map(({ id, name }) => new Option(name, id)));
  inputs.wearer.value = owners.some(({ id }) => id === picked) ? picked : hike.wearer;
  sheet.show(valuesOf(hike), hike.session);
  setHikeUnderWay(underWay);
  showMove();
}
