// Sends a route to be planned, and shows each day with its profile coloured by effort.

import { button, byId, element, setText, svgElement } from "./dom.js";
import { downloadLink, fetchFile, timeZone } from "./downloads.js";
import { distance, duration, facts, height, number, sentence } from "./format.js";
import { Form, typedNumber } from "./forms.js";
import { Refusal, ask, attempt } from "./link.js";
import { preferences } from "./preferences.js";
import { profileScales } from "./route-profile.js";
import { inWords, shown, stored } from "./settings.js";
import { sounds } from "./sounds.js";
import { EFFORT_BANDS, UPLOAD } from "./tables.js";
import { dayTitle, followDay, mayReplace } from "./tour.js";

const MOST_BYTES = 20e6; // the gateway's limit

const form = new Form(byId("plan-form"), async () => {
  setText("plan-busy", "Planning. This takes a while on a Pi.");
  await plan().finally(() => setText("plan-busy", ""));
});

export const planPart = {
  id: "hikes",
  setUp() {
    byId("plan-sheet").querySelector(".close").onclick = () => byId("plan-sheet").close();
  },
  show: ({ wearer, pack_kg }) => form.show({ pack_kg: shown("pack_kg", pack_kg) }, wearer),
};

async function plan() {
  const [file] = byId("plan-file").files;
  if (file.size > MOST_BYTES) throw new Refusal(`The file is over ${MOST_BYTES / 1e6} MB, which is the limit; split it.`);
  const query = new URLSearchParams({ pack_kg: stored("pack_kg", typedNumber(byId("plan-pack")) ?? 0), zone: timeZone(), units: preferences.units });
  if (byId("plan-start").value) query.set("start", byId("plan-start").value);
  const path = `plan?${query}`;
  const body = await file.arrayBuffer().catch(() => Promise.reject(new Refusal("The file cannot be read; pick it again.")));
  const upload = { method: "POST", headers: { [UPLOAD.header]: "1" }, body };
  const planned = JSON.parse(await (await fetchFile(`api/${path}`, () => {}, upload)).file.text());
  const { days, warnings, hikes_used, pack_kg, effort_basis } = planned;
  const title = (day, index) => dayTitle(day, index, days, file.name);
  byId("plan-days").replaceChildren(
    ...warnings.map((text) => element("p", "notice", text)),
    ...days.map((day, index) => element("div", "", element("h3", "", title(day, index)), ...profile(day), ...figures(day), ...day.advice.map(said), followButton(title(day, index), index, body, pack_kg))),
    ...(days.length > 1 ? [element("div", "", element("h3", "", `All ${days.length} days`), ...figures(planned))] : []),
  );
  const pack = pack_kg ? `a pack of ${inWords("pack_kg", pack_kg)}` : "no pack";
  const pace = hikes_used ? `from ${hikes_used} of your hikes` : "a stranger's, until you have stored a hike";
  setText("plan-grounds", `With ${pack}. The pace is ${pace}. Effort is a share of your ${effort_basis} VO₂max at that altitude.`);
  byId("plan-downloads").replaceChildren();
  byId("plan-print").replaceChildren(downloadLink("Sheets", `${path}&format=html`, "plan-downloads", "Sheets to print, with splits", upload));
  if (byId("hikes").hidden) {
    location.hash = "#hikes"; // a sheet in a hidden tab would block the page
    await new Promise((done) => addEventListener("hashchange", done, { once: true }));
  }
  byId("plan-sheet").showModal();
}

// The pack of the plan becomes today's, since the estimate depends on it too.
function followButton(title, day, body, pack_kg) {
  const note = element("p", "");
  note.setAttribute("role", "status");
  const follow = button("Follow", `Follow ${title}`, async () => {
    if (!mayReplace()) return;
    sounds.offer();
    follow.disabled = true;
    note.textContent = "Sending the route to the gateway.";
    const work = async () => {
      await ask("pack", { pack_kg });
      await followDay(day, body);
    };
    await attempt(work, (why) => (note.textContent = why));
    follow.disabled = false;
  });
  follow.className = "primary";
  return element("div", "follow", follow, note);
}

const line = (lead, rest) => element("p", "", element("b", "", lead), rest);
const time = (seconds) => facts(duration(seconds));
const kcal = (value) => `${Math.round(value / 10) * 10} kcal`;

function figures(totals) {
  const { ascent_m, descent_m, walking_s, walking_s_low, walking_s_high, breaks_s } = totals;
  const climbs = ascent_m == null ? ["taken as level"] : [`${height(ascent_m)} up`, `${height(descent_m)} down`];
  const share = number((100 * breaks_s) / (walking_s + breaks_s));
  const breaks = breaks_s == null ? "Breaks are extra." : `Your usual breaks add ${time(breaks_s)}, or ${share} % of the time out.`;
  return [
    line(distance(totals.distance_m), ` · ${facts(...climbs)}`),
    line(duration(walking_s), ` of walking, likely ${time(walking_s_low)} to ${time(walking_s_high)}. ${breaks}`),
    line(kcal(totals.kcal), ` while walking, and ${kcal(totals.day_kcal)} with rest and sleep.`),
  ];
}

function said({ lead, text, is_warning }) {
  return Object.assign(line(lead, ` ${text}`), { className: is_warning ? "demanding" : "" });
}

function profile({ start_altitude_m, distance_m, profile: stretches }) {
  const heights = [start_altitude_m, ...stretches.map((stretch) => stretch.altitude_m)];
  if (heights.includes(null)) return [];
  const { x, y, low, high } = profileScales(distance_m, heights, 2, 90);
  const range = `Height from ${height(low)} to ${height(high)}`;
  const svg = svgElement("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none", role: "img", "aria-label": `${range}, coloured by effort` });
  stretches.forEach(({ from_m, to_m, effort }, index) => {
    const d = `M${x(from_m)},100V${y(heights[index])}L${x(to_m)},${y(heights[index + 1])}V100Z`;
    svg.append(svgElement("path", { d, "data-band": effort }));
  });
  const used = EFFORT_BANDS.map(([band]) => band).filter((band) => stretches.some(({ effort }) => effort === band));
  const key = used.map((band) => {
    const item = element("li", "", sentence(band));
    item.dataset.band = band;
    return item;
  });
  return [element("small", "", range), svg, element("ul", "", ...key)];
}
