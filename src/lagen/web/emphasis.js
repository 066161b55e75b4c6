// What stands out from a picture. An emphasis has `accents`, the colour of each item in the order
// of painting, and `dims`, the kinds of item that turn pale behind them. From afar, the nodes in
// `named` get name tags; by default the accented ones do. An accented item need not be part of the
// picture: a ghost stands for an edge or a node that is not drawn.

import { boundsOf, centreOf, sizeOf } from "./geometry.js";

export const INCOMING = "#d96a06";
export const OUTGOING = "#2457d6";
export const SELECTED = "#141b2d";
export const ALL_KINDS = ["edge", "node", "title"];

const GHOST_DASHES = [6, 4];
const GHOST_FONT_SIZE = 14;
const BOW = 0.12;
const ARROW = { length: 10, halfWidth: 3.5 };

/** Accent a node, its edges and its neighbours, and add the edges that a view left out. */
export function emphasisAround(node, dims = ALL_KINDS) {
  const accents = new Map([
    ...node.incoming.map((edge) => [edge, INCOMING]),
    ...node.outgoing.map((edge) => [edge, OUTGOING]),
    ...node.omittedSources.map((source) => [ghostEdge(source, node), INCOMING]),
    ...node.omittedTargets.map((target) => [ghostEdge(node, target), OUTGOING]),
    ...sourcesOf(node).map((source) => [source, INCOMING]),
    ...targetsOf(node).map((target) => [target, OUTGOING]),
  ]);
  // A loop has entered the node already, but it has to come last.
  accents.delete(node);
  return { accents: accents.set(node, SELECTED), dims };
}

export const sourcesOf = ({ incoming, omittedSources }) => [
  ...new Set([...incoming.map((edge) => edge.source), ...omittedSources]),
];
export const targetsOf = ({ outgoing, omittedTargets }) => [
  ...new Set([...outgoing.map((edge) => edge.target), ...omittedTargets]),
];

/** Return a dashed arrow between two nodes. It bows, so that it misses the others of their row. */
export function ghostEdge(source, target) {
  const [[x1, y1], [x2, y2]] = [source, target].map((node) => centreOf(node.bounds));
  const bend = [(x1 + x2) / 2 + BOW * (y2 - y1), (y1 + y2) / 2 - BOW * (x2 - x1)];
  const loop = [x1 + sizeOf(source.bounds)[0], y1];
  const via = source === target ? loop : bend;
  const [start, tip] = [source, target].map((node) => borderTowards(node.bounds, via));
  const angle = Math.atan2(tip[1] - via[1], tip[0] - via[0]);
  const barb = (side) => [
    tip[0] - ARROW.length * Math.cos(angle) + side * ARROW.halfWidth * Math.sin(angle),
    tip[1] - ARROW.length * Math.sin(angle) - side * ARROW.halfWidth * Math.cos(angle),
  ];
  const bounds = boundsOf([...start, ...via, ...tip]);
  const marks = [
    outline(`M${start}Q${via} ${tip}`, bounds),
    { path: new Path2D(`M${tip}L${barb(1)} ${barb(-1)}Z`), bounds, fill: SELECTED },
  ];
  return { kind: "edge", marks, bounds, source, target };
}

export const ghostSize = (name) => [name.length * GHOST_FONT_SIZE * 0.6 + 20, 30];

/** Return a dashed box with a name in it. */
export function ghostNode(name, [x, y], colour) {
  const [width, height] = ghostSize(name);
  const bounds = [x - width / 2, y - height / 2, x + width / 2, y + height / 2];
  const box = outline(`M${bounds.slice(0, 2)}h${width}v${height}h${-width}Z`, bounds);
  const text = {
    text: name,
    x,
    y: y + GHOST_FONT_SIZE / 3,
    size: GHOST_FONT_SIZE,
    font: `${GHOST_FONT_SIZE}px system-ui, sans-serif`,
    align: "center",
    maxWidth: width - 8,
    fill: colour,
    decoration: "",
  };
  return { kind: "node", id: name, name, marks: [{ ...box, fill: "#fff" }, text], bounds };
}

function outline(steps, bounds) {
  return { path: new Path2D(steps), bounds, stroke: SELECTED, width: 1, dashes: GHOST_DASHES };
}

function borderTowards(bounds, [x, y]) {
  const [centreX, centreY] = centreOf(bounds);
  const [width, height] = sizeOf(bounds);
  const [across, down] = [x - centreX, y - centreY];
  const share = Math.min(1, width / 2 / Math.abs(across), height / 2 / Math.abs(down));
  return [centreX + across * share, centreY + down * share];
}
