import { preferences } from "./preferences.js";

export const UNKNOWN = "–";

const M_PER_FT = 0.3048;
const M_PER_MILE = 1609.344;
const KG_PER_LB = 0.45359237;
// Each unit's name, and its size in the gateway's own unit.
const UNITS = {
  metric: {
    height: ["m", 1],
    climb: ["m/min", 1],
    mass: ["kg", 1],
    stature: ["cm", 1],
    distance: ["km", 1000],
    speed: ["km/h", 1000 / 3600],
    pace: ["min/km", 1 / 1000],
    phase: ["min", 60],
  },
  imperial: {
    height: ["ft", M_PER_FT],
    climb: ["ft/min", M_PER_FT],
    mass: ["lb", KG_PER_LB],
    stature: ["in", 2.54],
    distance: ["mi", M_PER_MILE],
    speed: ["mph", M_PER_MILE / 3600],
    pace: ["min/mi", 1 / M_PER_MILE],
    phase: ["min", 60],
  },
};

const unit = (kind) => (UNITS[preferences.units] ?? UNITS.metric)[kind];

export const unitName = (kind) => unit(kind)[0];
export const fromMetric = (value, kind) => (value == null ? null : value / unit(kind)[1]);
export const toMetric = (value, kind) => value * unit(kind)[1];

export function number(value, decimals = 0) {
  if (value == null) return UNKNOWN;
  return Number(value.toFixed(decimals)).toFixed(decimals).replace("-", "−");
}

export const height = (metres) => `${number(fromMetric(metres, "height"))} ${unitName("height")}`;
export const distance = (metres) => `${number(fromMetric(metres, "distance"), 1)} ${unitName("distance")}`;
export const temperature = (c) => (preferences.units === "imperial" ? `${number(1.8 * c + 32)} °F` : `${number(c)} °C`);
export const timeOfDay = (when) => new Date(when).toLocaleTimeString([], { timeStyle: "short" });
// Two standard deviations each way.
export const likely = (value, sd) => `${number(Math.max(0, value - 2 * sd))}–${number(value + 2 * sd)}`;
// A line breaks between facts, never within one.
export const facts = (...all) => all.filter(Boolean).map((fact) => fact.replaceAll(" ", "\u00a0")).join("\u00a0· ");

export const hikeCount = (count) => (count === 1 ? "1 hike" : `${count} hikes`);
// Rounded down, so that a goal is not met early. `gateway.progress.weeks.whole_minutes` does the same.
export const wholeMinutes = (minutes) => (minutes == null ? null : Math.floor(minutes));

// In this phone's zone, unless an offset from UTC is given.
export function dateAndTime(when, offsetS = null) {
  const shifted = new Date(+new Date(when) + 1000 * (offsetS ?? 0));
  return shifted.toLocaleString([], { dateStyle: "medium", timeStyle: "short", timeZone: offsetS == null ? undefined : "UTC" });
}

export function totals({ elapsed_s, kcal, distance_m, ascent_m }, ...more) {
  return facts(
    elapsed_s && duration(elapsed_s),
    distance_m != null && distance(distance_m),
    ascent_m != null && `${height(ascent_m)} up`,
    kcal != null && `${number(kcal)} kcal`,
    ...more,
  );
}

const two = (part) => String(Math.floor(part) % 60).padStart(2, "0");

export const clock = (seconds) => `${Math.floor(seconds / 60)}:${two(seconds)}`;
// Always with the hours, so that it is not taken for the time of day.
export const stopwatch = (seconds) => `${Math.floor(seconds / 3600)}:${two(seconds / 60)}:${two(seconds)}`;

export function duration(seconds) {
  const minutes = Math.round(seconds / 60);
  if (seconds < 60) return `${Math.round(seconds)} s`;
  if (minutes >= 48 * 60) return `${Math.round(minutes / (24 * 60))} days`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export const sentence = (name) => name[0].toUpperCase() + name.slice(1).replace("_", " ");
