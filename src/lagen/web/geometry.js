// Bounds are [left, top, right, bottom], points are flat lists of x and y, and a view is the point
// of the drawing in the middle of the screen with the pixels a point: {x, y, scale}.

const STEPS_A_CURVE = 6;

export const mix = (a, b, share) => a + (b - a) * share;
export const centreOf = ([left, top, right, bottom]) => [(left + right) / 2, (top + bottom) / 2];
export const sizeOf = ([left, top, right, bottom]) => [right - left, bottom - top];
export const touch = (a, b) => a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];

export function boundsOf(points) {
  const bounds = [Infinity, Infinity, -Infinity, -Infinity];
  for (let index = 0; index < points.length; index++) {
    const axis = index % 2;
    bounds[axis] = Math.min(bounds[axis], points[index]);
    bounds[axis + 2] = Math.max(bounds[axis + 2], points[index]);
  }
  return bounds;
}

export const boundsAround = (things) =>
  boundsOf(things.flatMap(({ bounds }) => (bounds[0] <= bounds[2] ? bounds : [])));

/** Return the part of the drawing that a canvas shows. */
export function visibleBounds({ width, height }, { x, y, scale }) {
  const [across, down] = [width, height].map((side) => side / 2 / scale / devicePixelRatio);
  return [x - across, y - down, x + across, y + down];
}

/** Blend two views so that the zoom is even and a point common to both stays where it is. */
export function mixViews(from, to, share) {
  const scale = from.scale * (to.scale / from.scale) ** share;
  const span = 1 / to.scale - 1 / from.scale;
  const way = Math.abs(span * scale) < 1e-3 ? share : (1 / scale - 1 / from.scale) / span;
  return { x: mix(from.x, to.x, way), y: mix(from.y, to.y, way), scale };
}

/** Return `count` points at equal distances along a line, so that two lines can be blended. */
export function resample({ points, isCurved }, count) {
  const line = isCurved ? flatten(points) : points;
  const reached = [0];
  for (let at = 2; at < line.length; at += 2) {
    reached.push(reached.at(-1) + Math.hypot(line[at] - line[at - 2], line[at + 1] - line[at - 1]));
  }
  const samples = [];
  for (let index = 0, piece = 1; index < count; index++) {
    const wanted = (reached.at(-1) * index) / (count - 1);
    while (piece < reached.length - 1 && reached[piece] < wanted) piece++;
    const share = (wanted - reached[piece - 1]) / (reached[piece] - reached[piece - 1] || 1);
    for (const at of [2 * piece, 2 * piece + 1]) samples.push(mix(line[at - 2], line[at], share));
  }
  return samples;
}

function flatten(controls) {
  const line = controls.slice(0, 2);
  for (let start = 0; start + 7 < controls.length; start += 6) {
    for (let step = 1; step <= STEPS_A_CURVE; step++) {
      const [t, s] = [step / STEPS_A_CURVE, 1 - step / STEPS_A_CURVE];
      for (const at of [start, start + 1]) {
        const inner = 3 * s * t * (s * controls[at + 2] + t * controls[at + 4]);
        line.push(s ** 3 * controls[at] + inner + t ** 3 * controls[at + 6]);
      }
    }
  }
  return line;
}
