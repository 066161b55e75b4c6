// Paints a picture's items on a canvas, leaving out what is off screen or too small to see.

import { SELECTED } from "./emphasis.js";
import { centreOf, mix, sizeOf, touch, visibleBounds } from "./geometry.js";

const DOT = "#1f3f94";
const FAR_SCALE = 0.1;
const READABLE_SCALE = 0.45;
const MOST_NAMES = 200;
const MOST_PAINTED_OVER = 600;
const HALO = "rgb(255 214 64 / 0.45)";
const OVERHANG = 40;
const MOST_COVERED = 0.12;
const PALEST_EDGE = 0.16;
const VEIL = "rgb(255 255 255 / 0.62)";
// In pixels.
const SMALLEST_TEXT = 3.5;
const SMALLEST_NODE = 5;
const THINNEST_LINE = 1;

const degree = (node) => node.incoming.length + node.outgoing.length;
const byDegree = (a, b) => degree(b) - degree(a);

/** Clear the canvas and make it paint in the drawing's coordinates. Return what is visible. */
export function aim(context, view) {
  const { width, height } = context.canvas;
  const scale = view.scale * devicePixelRatio;
  context.reset();
  context.fillStyle = "#fff";
  context.fillRect(0, 0, width, height);
  context.setTransform(scale, 0, 0, scale, width / 2 - view.x * scale, height / 2 - view.y * scale);
  context.lineJoin = "round";
  return visibleBounds(context.canvas, view);
}

/** Paint the picture, pausing after each item so that the caller can keep the page responsive. */
export function* paintPicture(context, picture, view, emphasis) {
  const { scale } = view;
  const visible = aim(context, view).map(
    (side, index) => side + (index < 2 ? -OVERHANG : OVERHANG),
  );
  const { accents, dims } = emphasis ?? { accents: new Map(), dims: [] };
  const shown = picture.items.filter((item) => !accents.has(item) && touch(item.bounds, visible));
  const isFar = scale < FAR_SCALE;
  const opacity = edgeOpacity(picture, scale);
  // From afar, thousands of edges would bury the nodes.
  const turnOf = ({ kind }) => {
    if (kind === "background" || kind === "cluster") return 0;
    return (dims.includes(kind) ? 0 : 2) + (isFar && kind === "node" ? 1 : 0);
  };
  for (const turn of [0, 1, 2, 3]) {
    if (turn === 2 && dims.length) veil(context, visible);
    for (const item of shown.filter((item) => turnOf(item) === turn)) {
      context.globalAlpha = item.kind === "edge" ? opacity : 1;
      yield paintItem(context, item, scale);
    }
    context.globalAlpha = 1;
  }
  const accented = [...accents.keys()].filter((item) => touch(item.bounds, visible));
  for (const item of accented) yield paintItem(context, item, scale, accents.get(item));
  if (emphasis && scale < READABLE_SCALE) {
    const named = emphasis.named?.filter((item) => touch(item.bounds, visible));
    paintNames(context, named ?? accented.reverse(), scale, accents);
  }
  if (!emphasis && isFar) {
    const nodes = shown.filter(({ kind }) => kind === "node");
    paintNames(context, nodes.sort(byDegree), scale, accents);
  }
}

/** Paint an emphasis over an image of the picture, at once. */
export function paintOver(context, view, { accents }) {
  veil(context, visibleBounds(context.canvas, view));
  for (const [item, accent] of [...accents].slice(-MOST_PAINTED_OVER)) {
    paintItem(context, item, view.scale, accent);
  }
}

/** Lines never get thinner than a pixel. Where they would then merge into black, they get paler. */
export function edgeOpacity({ edgeLength, bounds }, scale) {
  const [width, height] = sizeOf(bounds).map((side) => side * scale + 2 * OVERHANG);
  const covered = (edgeLength * scale * THINNEST_LINE) / (width * height);
  return Math.min(1, Math.max(MOST_COVERED / covered, scale / THINNEST_LINE, PALEST_EDGE));
}

export const lineWidth = (width, scale) => Math.max(width, THINNEST_LINE / scale);

export function paintItem(context, item, scale, accent = null) {
  if (isDot(item, scale)) {
    const [x, y] = centreOf(item.bounds);
    const least = (accent ? SMALLEST_NODE : SMALLEST_NODE / 2) / scale;
    const [width, height] = sizeOf(item.bounds).map((side) => Math.max(side, least));
    context.fillStyle = accent ?? DOT;
    context.fillRect(x - width / 2, y - height / 2, width, height);
    return;
  }
  if (accent === SELECTED) paintHalo(context, item.bounds);
  for (const mark of item.marks) {
    if (mark.path) paintShape(context, mark, scale, accent, item.kind);
    else if (mark.image)
      context.drawImage(mark.image, ...mark.bounds.slice(0, 2), ...sizeOf(mark.bounds));
    else if (mark.size * scale >= SMALLEST_TEXT) paintText(context, mark);
  }
  // A node that is only text has no outline to colour.
  if (accent && item.kind === "node" && !item.marks.some((mark) => mark.stroke)) {
    const [left, top, right, bottom] = item.bounds;
    Object.assign(context, { strokeStyle: accent, lineWidth: 1.5 / scale }).setLineDash([]);
    context.strokeRect(left - 6, top - 3, right - left + 12, bottom - top + 6);
  }
}

function paintHalo(context, [left, top, right, bottom]) {
  context.fillStyle = HALO;
  context.beginPath();
  context.roundRect(left - 6, top - 6, right - left + 12, bottom - top + 12, 14);
  context.fill();
}

function veil(context, [left, top, right, bottom]) {
  context.fillStyle = VEIL;
  context.fillRect(left, top, right - left, bottom - top);
}

/** As on a map, name the first nodes that have room, at a size that can be read. */
function paintNames(context, items, scale, accents) {
  const taken = [];
  context.scale(1 / scale, 1 / scale);
  Object.assign(context, { font: "12px system-ui, sans-serif", textAlign: "center" });
  for (const item of items.filter(({ kind }) => kind === "node").slice(0, MOST_NAMES)) {
    const name = item.name.slice(0, 40);
    const [x, y] = [centreOf(item.bounds)[0] * scale, item.bounds[1] * scale - 5];
    const half = context.measureText(name).width / 2 + 5;
    const tag = [x - half, y - 18, x + half, y];
    if (taken.some((other) => touch(tag, other))) continue;
    taken.push(tag.map((side, index) => side + (index < 2 ? -4 : 4)));
    context.fillStyle = accents.get(item) ?? "#e7eeff";
    context.fillRect(tag[0], tag[1], 2 * half, 18);
    context.fillStyle = accents.has(item) ? "#fff" : DOT;
    context.fillText(name, x, y - 5);
  }
}

function isDot({ kind, bounds }, scale) {
  return (
    kind === "node" && scale < FAR_SCALE && Math.min(...sizeOf(bounds)) * scale < SMALLEST_NODE
  );
}

function paintShape(context, mark, scale, itemAccent, kind) {
  const isOfEdge = kind === "edge";
  // The broad ring of a view's own node is an accent already.
  const accent = kind === "node" && itemAccent === SELECTED && mark.width > 3 ? null : itemAccent;
  if (Math.max(...sizeOf(mark.bounds)) * scale < 1) return;
  // An accented cluster is painted after its nodes, which its fill would hide.
  if (mark.fill && !(accent && kind === "cluster")) {
    context.fillStyle = (isOfEdge && accent) || fillOf(context, mark);
    context.fill(mark.path);
  }
  if (mark.stroke) {
    context.strokeStyle = accent ?? mark.stroke;
    context.lineWidth = accent
      ? Math.max(mark.width, isOfEdge ? 1.5 : 2, 1.5 / scale)
      : lineWidth(mark.width, scale);
    context.setLineDash(mark.dashes.map((length) => length * Math.max(1, 0.5 / scale)));
    context.stroke(mark.path);
  }
}

function fillOf(context, { fill, bounds }) {
  if (!fill.colours) return fill;
  const [x, y] = centreOf(bounds);
  const radius = 0.35 * (bounds[2] - bounds[0] + bounds[3] - bounds[1]);
  const onBounds = (share, index) => mix(bounds[index % 2], bounds[(index % 2) + 2], share);
  const gradient = fill.line
    ? context.createLinearGradient(...fill.line.map(onBounds))
    : context.createRadialGradient(x, y, 0, x, y, radius);
  fill.colours.forEach((colour, end) => gradient.addColorStop(end, colour));
  return gradient;
}

function paintText(context, { text, x, y, size, font, align, fill, maxWidth, decoration }) {
  if (!fill) return;
  Object.assign(context, { font, textAlign: align, fillStyle: fill });
  context.fillText(text, x, y, maxWidth);
  for (const [name, rise] of [
    ["underline", -0.1],
    ["line-through", 0.3],
    ["overline", 0.85],
  ]) {
    if (!decoration.includes(name)) continue;
    const { actualBoundingBoxLeft: before, width } = context.measureText(text);
    context.fillRect(x - before, y - rise * size, width, size / 16);
  }
}
