// The live figures, and the published models beside the estimate.

import { byId, element, setChildren, setText } from "./dom.js";
import { UNKNOWN, clock, fromMetric, height, likely, number, sentence } from "./format.js";
import { EFFORT_BANDS, MODELS, PULSE_TODAY } from "./tables.js";

const SLOWEST_PACED_M_S = 0.28; // an hour a kilometre
const TINTS = ["very_light", "very_light", "light", "moderate", "vigorous"]; // of each band of effort
const SOURCE_WORDS = { motion: "motion", altitude: "altitude", heart: "pulse" };

function showFigure(id, text) {
  setText(id, text);
  byId(id).classList.toggle("unknown", text === UNKNOWN);
}

// `reading` has the totals; `now` is the same, but empty once the hike has ended.
export function showLive(reading, now) {
  const { vo2_ml_kg_min: vo2, vo2_sd: sd, effort_pct: effort } = now;
  const band = effort == null ? -1 : EFFORT_BANDS.findLastIndex(([, from]) => Math.round(effort) >= from);
  setText("vo2", number(vo2)); // a decimal would claim more than is known
  setText("zone", band < 0 ? "No estimate" : sentence(EFFORT_BANDS[band][0]));
  setText("share", band < 0 ? "" : `${number(effort)} % of ${now.effort_basis} max`);
  byId("range").hidden = vo2 == null || sd == null;
  setText("likely", likely(vo2, sd));
  setText("basis", vo2 != null && !now.sources.includes("motion") ? "from pulse alone" : "");
  setText("activity", now.activity === "carried" ? "being carried" : (now.activity ?? ""));
  byId("hero").style.setProperty("--tint", band < 0 ? "" : `var(--${TINTS[band]})`);
  [...byId("meter").children].forEach((bar, index) => {
    bar.classList.toggle("lit", index <= band);
  });

  const climb = number(fromMetric(now.vertical_m_min, "climb"));
  showFigure("kcal", number(reading.kcal));
  showFigure("kcal-min", number(now.kcal_min, 1));
  showFigure("pulse", number(now.hr_bpm));
  const unusual = PULSE_TODAY[now.pulse_today];
  byId("pulse-today").hidden = !unusual;
  if (unusual) setText("pulse-today", unusual.replace("{}", number(Math.abs(now.hr_above_usual_bpm))));
  const far = fromMetric(reading.distance_m, "distance");
  showFigure("distance", number(far, far < 10 ? 2 : 1));
  showFigure("speed", number(fromMetric(now.speed_m_s, "speed"), 1));
  showFigure("pace-now", now.speed_m_s >= SLOWEST_PACED_M_S ? clock(fromMetric(1 / now.speed_m_s, "pace")) : UNKNOWN);
  showFigure("ascent", number(fromMetric(reading.ascent_m, "height")));
  showFigure("climb", Number(climb) > 0 ? `+${climb}` : climb);
  showFigure("cadence", number(now.cadence_spm));
  setText("altitude", now.altitude_m == null ? "" : height(now.altitude_m));
}

function whyUnknown(name, needs, { sources, models }) {
  if (!sources?.length) return "";
  const lacking = needs.filter((source) => !sources.includes(source));
  if (lacking.length) return `needs ${lacking.map((source) => SOURCE_WORDS[source]).join(" and ")}`;
  return name === "chang_hrr" && models.chang_hr != null ? "needs resting pulse" : "warming up";
}

export function showModels(now) {
  const rows = [
    { title: "Gateway's estimate", needs: [], value: now.vo2_ml_kg_min },
    ...MODELS.map(({ name, title, needs }) => {
      return { name, title, needs, value: now.models?.[name], outside: now.out_of_range?.includes(name) };
    }),
  ];
  const widest = Math.max(40, ...rows.map((row) => row.value ?? 0));
  const items = rows.map(({ name, title, needs, value, outside }) => {
    const bar = element("i", "");
    bar.style.width = `${(100 * Math.max(0, value ?? 0)) / widest}%`;
    const note = value == null ? whyUnknown(name, needs, now) : outside ? "out of range" : "";
    const words = [element("b", "", title), element("small", "", note), element("b", "", number(value, 1))];
    return element("li", outside ? "outside" : "", element("div", "head", ...words), bar);
  });
  setChildren("model-list", items);
}
