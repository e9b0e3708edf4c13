// The numbers that a wearer can set, between the gateway's units and those shown.

import { duration, fromMetric, toMetric, unitName } from "./format.js";

// What each is called, and its kind of unit if that is not the gateway's.
export const NUMBERS = {
  pack_kg: ["The pack", "mass"],
  mass_kg: ["The weight", "mass"],
  height_cm: ["The height", "stature"],
  age: ["The age"],
  resting_hr_bpm: ["The resting pulse"],
  max_hr_bpm: ["The maximum pulse"],
  vo2max_ml_kg_min: ["VO₂max"],
  sets: ["The number of sets"],
  fast_s: ["A fast phase", "phase"],
  slow_s: ["A slow phase", "phase"],
  weekly_fast_min: ["The weekly goal"],
  hr_ceiling_bpm: ["The pulse ceiling"],
};

const converted = (convert, field, value) => (NUMBERS[field][1] ? convert(value, NUMBERS[field][1]) : value);

// Hundredths of a minute tell whole seconds apart. Pounds and inches are too coarsely stored for hundredths.
const decimals = (field) => (NUMBERS[field][1] && ["lb", "in"].includes(unitName(NUMBERS[field][1])) ? 1 : 2);

export const shown = (field, value) => (value == null ? "" : String(Number(converted(fromMetric, field, value).toFixed(decimals(field)))));
export const stored = (field, value) => Number(converted(toMetric, field, value).toFixed(NUMBERS[field][1] === "phase" ? 0 : 2));
export const feetAndInches = (inches) => [String(Math.floor(inches / 12)), String(Number((inches % 12).toFixed(1)))];

// `value` is in the unit that is shown.
export function withUnit(field, value) {
  const kind = NUMBERS[field][1];
  const unit = kind ? unitName(kind) : "";
  if (unit !== "in") return `${value} ${unit}`.trim();
  const [feet, inches] = feetAndInches(value);
  return `${feet} ft ${inches} in`;
}

export const inWords = (field, value) => withUnit(field, shown(field, value));

export function rangeInWords({ field, low, high }) {
  if (low == null || !NUMBERS[field]) return null;
  const [name, kind] = NUMBERS[field];
  if (kind === "phase") return `${name} must be from ${duration(low)} to ${duration(high)}.`;
  // Rounded inwards, so that both ends would be accepted.
  const least = Math.ceil(converted(fromMetric, field, low));
  const most = withUnit(field, Math.floor(converted(fromMetric, field, high)));
  return `${name} must be from ${most.endsWith(" in") ? withUnit(field, least) : least} to ${most}.`;
}
