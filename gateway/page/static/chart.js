// The hike so far: VO2 and two standard deviations, over the altitude profile.

import { byId, svgElement } from "./dom.js";
import { fromMetric, number } from "./format.js";

const BINS = 160;
const ROWS = 4;
const LEAST_SPAN_S = 120;
const LEAST_RELIEF_M = 20; // so that a barometer's noise does not look like hills
const LONGEST_JOIN_S = 100; // the older part of a long hike comes as one point a minute
const TIME_STEPS_S = [60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 43200, 86400];
const [TIME, VO2, SD, ALTITUDE] = [0, 1, 2, 3];

function binned(track, binS) {
  const bins = new Map();
  for (const point of track) {
    const index = Math.floor(point[TIME] / binS);
    if (!bins.has(index)) bins.set(index, []);
    bins.get(index).push(point);
  }
  const mean = (points, column) => {
    const known = points.map((point) => point[column]).filter((value) => value != null);
    return known.length ? known.reduce((a, b) => a + b) / known.length : null;
  };
  return [...bins.values()].map((points) => [TIME, VO2, SD, ALTITUDE].map((c) => mean(points, c)));
}

// The unbroken stretches of one column: a gap is never drawn over.
function stretches(points, column, joinS) {
  const all = [];
  let last = null;
  for (const point of points) {
    if (point[column] != null) {
      if (last?.[column] == null || point[TIME] - last[TIME] > joinS) all.push([]);
      all[all.length - 1].push(point);
    }
    last = point;
  }
  return all;
}

// Both axes have the same number of rows, so that they share the grid.
function axis(low, high) {
  for (let power = 1; ; power *= 10) {
    for (const step of [2, 3, 4, 5, 6, 8, 10, 15].map((factor) => factor * power)) {
      const floor = Math.floor(low / step) * step;
      if (floor + ROWS * step >= high) {
        return { floor, step, down: (value) => 100 - (100 * (value - floor)) / (ROWS * step) };
      }
    }
  }
}

function drawGrid(spanS, vo2Axis, heightAxis) {
  const marks = [];
  for (let row = 0; row <= ROWS; row++) {
    const y = `${100 - (100 * row) / ROWS}%`;
    const label = ({ floor, step }) => number(floor + row * step);
    marks.push(svgElement("line", { x2: "100%", y1: y, y2: y }));
    marks.push(svgElement("text", { class: "vo2", x: -5, y, dy: 4 }, label(vo2Axis)));
    if (heightAxis) {
      marks.push(svgElement("text", { class: "height", x: "100%", dx: 5, y, dy: 4 }, label(heightAxis)));
    }
  }
  const stepS = TIME_STEPS_S.find((step) => spanS / step < 4.5) ?? spanS;
  for (let timeS = stepS; timeS <= spanS; timeS += stepS) {
    const label = stepS < 3600 ? `${timeS / 60} min` : `${number(timeS / 3600)} h`;
    marks.push(svgElement("text", { x: `${(100 * timeS) / spanS}%`, y: "100%", dy: 18 }, label));
  }
  byId("grid").replaceChildren(...marks);
}

export function drawChart(track) {
  const spanS = Math.max(LEAST_SPAN_S, track[track.length - 1]?.[TIME] ?? 0);
  const binS = Math.ceil(spanS / BINS);
  const points = binned(track, binS);
  const runs = (column) => stretches(points, column, LONGEST_JOIN_S + 2 * binS);
  const along = (run, down) =>
    run.map((p) => `${((100 * p[TIME]) / spanS).toFixed(2)},${down(p).toFixed(2)}`).join(" ");
  const there = (run, top, bottom) => `M${along(run, top)} ${along([...run].reverse(), bottom)}Z`;
  const draw = (id, column, shape) => byId(id).setAttribute("d", runs(column).map(shape).join(""));

  const vo2Axis = axis(0, Math.max(16, ...points.map((p) => p[VO2] + 2 * p[SD])));
  const vo2 = (sds) => (p) => vo2Axis.down(Math.max(0, p[VO2] + sds * p[SD]));
  draw("trace", VO2, (run) => `M${along(run, vo2(0))}h0`);
  draw("spread", VO2, (run) => there(run, vo2(2), vo2(-2)));

  const heightOf = (p) => fromMetric(p[ALTITUDE], "height");
  const heights = points.map(heightOf).filter((value) => value != null);
  const relief = fromMetric(LEAST_RELIEF_M, "height");
  const lowest = Math.min(...heights) - relief / 10;
  const heightAxis = heights.length ? axis(lowest, Math.max(lowest + relief, ...heights)) : null;
  const ridge = (p) => heightAxis.down(heightOf(p));
  draw("ridge", ALTITUDE, (run) => `M${along(run, ridge)}`);
  draw("ground", ALTITUDE, (run) => there(run, ridge, () => 100));
  drawGrid(spanS, vo2Axis, heightAxis);
}
