// The frames between two pictures: nodes glide, edges bend, and what comes or goes fades.

import { centreOf, mix, resample, touch } from "./geometry.js";
import { lineOf, standInFor } from "./picture.js";
import { aim, edgeOpacity, lineWidth, paintItem } from "./painter.js";

const SAMPLES = 24;
const FADING = 0.35;
// Beyond this many edges only the nodes move, so that the frames stay quick.
const MOST_EDGES = 1500;

/** Return a function that paints the frame at a share of the way from one picture to the other. */
export function morph(before, after) {
  const nodes = pairs(before.nodes, after.nodes);
  const hasEdges = Math.max(before.edges.length, after.edges.length) <= MOST_EDGES;
  const lines = hasEdges ? pairs(linesOf(before), linesOf(after)) : [];
  return (context, view, share) => {
    const visible = aim(context, view);
    const opacity = mix(...[before, after].map((end) => edgeOpacity(end, view.scale)), share);
    // What leaves is gone before the new edges come, or the two pictures would be a tangle.
    const [early, late] = [1 - share / FADING, 1 - (1 - share) / FADING].map((part) =>
      Math.max(0, part),
    );
    for (const [from, to] of lines) {
      context.globalAlpha = opacity * (from && to ? 1 : to ? late : early);
      paintLine(context, from ?? to, to ?? from, share, view.scale);
    }
    for (const [from, to] of nodes) {
      const [start, end] = [from ?? holder(before, to), to ?? holder(after, from)];
      const [first, last] = [start, end].map((node) => centreOf(node.bounds));
      const centre = [0, 1].map((axis) => mix(first[axis], last[axis], share));
      const presence = mix(from ? 1 : 0, to ? 1 : 0, share);
      const isInPlace = start === end;
      context.globalAlpha = isInPlace && !to ? early : presence;
      paintNode(context, to ?? from, centre, isInPlace ? 1 : presence, view.scale, visible);
    }
  };
}

/** A node grows out of the group that held it in the other picture, and shrinks back into it. */
const holder = (other, node) => standInFor(other, node.members?.[0] ?? node.id) ?? node;

function pairs(before, after) {
  return [...new Set([...before.keys(), ...after.keys()])].map((key) => [
    before.get(key),
    after.get(key),
  ]);
}

/** Return each edge's line by its ends and, among parallel edges, its number. */
function linesOf(picture) {
  const lines = new Map();
  const seen = new Map();
  for (const edge of picture.edges) {
    const line = lineOf(edge);
    const key = JSON.stringify(edge.ends);
    seen.set(key, (seen.get(key) ?? 0) + 1);
    if (line) lines.set(key + seen.get(key), { ...line, samples: resample(line, SAMPLES) });
  }
  return lines;
}

function paintLine(context, from, to, share, scale) {
  const at = (index) => mix(from.samples[index], to.samples[index], share);
  context.beginPath();
  for (let index = 0; index < 2 * SAMPLES; index += 2) context.lineTo(at(index), at(index + 1));
  context.strokeStyle = to.stroke;
  context.lineWidth = lineWidth(to.width, scale);
  context.stroke();
}

function paintNode(context, node, centre, size, scale, visible) {
  const own = centreOf(node.bounds);
  const bounds = node.bounds.map((side, index) => side + centre[index % 2] - own[index % 2]);
  if (!touch(bounds, visible)) return;
  context.save();
  context.transform(size, 0, 0, size, centre[0] - own[0] * size, centre[1] - own[1] * size);
  paintItem(context, node, scale);
  context.restore();
}
