// The frames between two pictures: nodes glide, edges bend, and what comes or goes fades.

import { centreOf, mix, resample, touch } from "./geometry.js";
import { lineOf, standInFor } from "./picture.js";
import { aim, edgeOpacity, lineWidth, paintItem } from "./painter.js";

const SAMPLES = 24;
// Beyond this many edges only the nodes move, so that the frames stay quick.
const MOST_EDGES = 1500;

/** Return a function that paints the frame at a share of the way from one picture to the other. */
export function morph(before, after) {
  const nodes = pairs(before.nodes, after.nodes);
  const hasEdges = Math.max(before.edges.length, after.edges.length) <= MOST_EDGES;
  const lines = hasEdges ? pairs(linesOf(before), linesOf(after)) : [];
  return (context, view, share) => {
    const visible = aim(context, view);
    const fade = (from, to) => (context.globalAlpha = mix(from ? 1 : 0, to ? 1 : 0, share));
    const opacity = mix(...[before, after].map((end) => edgeOpacity(end, view.scale)), share);
    for (const [from, to] of lines) {
      fade(from, to);
      context.globalAlpha *= opacity;
      paintLine(context, from ?? to, to ?? from, share, view.scale);
    }
    for (const [from, to] of nodes) {
      fade(from, to);
      const [start, end] = [from ?? holder(before, to), to ?? holder(after, from)];
      const way = [0, 1].map((axis) =>
        mix(centreOf(start.bounds)[axis], centreOf(end.bounds)[axis], share),
      );
      paintNode(context, to ?? from, way, view.scale, visible);
    }
  };
}

/** A node comes out of the group that held it in the other picture, and goes back into it. */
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

function paintNode(context, node, centre, scale, visible) {
  const shift = centreOf(node.bounds).map((own, axis) => centre[axis] - own);
  const bounds = node.bounds.map((side, index) => side + shift[index % 2]);
  if (!touch(bounds, visible)) return;
  context.save();
  context.translate(...shift);
  paintItem(context, node, scale);
  context.restore();
}
