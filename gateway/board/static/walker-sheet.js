// One walker's sheet: their name, their weeks, and removing them.

import { byId, element, setText } from "./dom.js";
import { number, wholeMinutes } from "./format.js";
import { Sheet } from "./forms.js";
import { ask, attempt } from "./link.js";

const form = byId("walker-form");
const sheet = new Sheet(form, () => ask("name", { ...idOf(shown()), name: form.elements.name.value }));
const query = (whose) => new URLSearchParams({ ...whose, zone: Intl.DateTimeFormat().resolvedOptions().timeZone });
let wearers = []; // of the open gateway, each with their weeks; the present one first
const shown = () => wearers[form.elements.wearer.selectedIndex];
const idOf = ({ device, wearer }) => ({ device, wearer });

export function linkDownloads(prefix, whose) {
  byId(`${prefix}-csv`).href = `api/weeks.csv?${query(whose)}`;
  byId(`${prefix}-sheet`).href = `api/weeks.html?${query(whose)}`;
}

export const openWalker = (row) => attempt(async () => {
  const stored = await ask(`weeks?${query({ device: row.device })}`);
  const present = stored.find((each) => each.wearer === row.wearer) ?? { ...row, weeks: [] };
  wearers = [present, ...stored.filter((each) => each !== present)];
  form.elements.wearer.replaceChildren(...wearers.map((each) => new Option(`${each.name ?? each.wearer}${each === present ? " (now)" : ""}`)));
  byId("wearers").hidden = wearers.length < 2;
  setText("walker-title", row.device);
  sheet.open();
  showWearer();
});

const fitness = ({ fitness_ml_kg_min: value, fitness_low: low, fitness_high: high }) =>
  value == null ? number(value) : `${number(value)} (${number(low)}–${number(high)})`;

function showWearer() {
  sheet.show({ name: shown().name ?? "" }, JSON.stringify(idOf(shown())));
  linkDownloads("own", idOf(shown()));
  const rows = [...shown().weeks].reverse().map((week) => {
    const minutes = [week.fast_min, week.moderate_min, week.vigorous_min].map(wholeMinutes);
    const figures = [week.hikes, ...minutes, week.kcal].map((value) => number(value));
    return element("tr", "", ...[week.week ?? "No date", ...figures, fitness(week)].map((text) => element("td", "", text)));
  });
  byId("week-rows").replaceChildren(...rows);
  byId("weeks").hidden = !rows.length;
}

form.elements.wearer.onchange = showWearer;
byId("remove").onclick = () => {
  const { name, device } = shown();
  if (!confirm(`Remove the name and every hike of ${name ?? device} from the board, for good? Their gateway keeps its own.`)) return;
  sheet.run(() => ask("remove", idOf(shown())));
};
