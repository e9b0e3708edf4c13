// What the drawings of a route's profile share: the plan's, and that on Live.

const LEAST_SPAN_M = 100; // or a level walk would look like mountains

// From metres along and metres up to per cent of the drawing, in which the heights lie between `top` and `bottom`.
export function profileScales(lengthM, heights, top, bottom) {
  const [low, high] = heights.length ? [Math.min(...heights), Math.max(...heights)] : [0, 0];
  const x = (metres) => (100 * metres) / lengthM;
  const y = (metres) => bottom - ((bottom - top) * ((metres ?? low) - low)) / Math.max(high - low, LEAST_SPAN_M);
  return { x, y, low, high };
}
