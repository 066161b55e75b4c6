// Reads the server's SVG into items that a canvas can paint, and that can be found by place.
// The SVG never becomes part of the page: a browser cannot move 100,000 elements smoothly.

import { boundsAround, boundsOf, sizeOf } from "./geometry.js";

const ALIGNMENTS = { start: "left", middle: "center", end: "right" };
const SAFE_LINK = /^(https?|mailto|ftp):/i;

const numbers = (text) => (text?.match(/-?[\d.]+/g) ?? []).map(Number);

/** Return the picture's bounds, its items in the order of painting, its nodes by id and its edges. */
export async function readPicture(svg) {
  // As plain XML, a large picture is parsed many times faster than as SVG elements.
  const plain = svg.replace(/ xmlns="[^"]*"/, "");
  const root = new DOMParser().parseFromString(plain, "text/xml").documentElement;
  // A picture that is turned for printing is shown upright.
  const turned = root.querySelector(":scope > g[transform]");
  const groups = [...(turned ?? root).children].filter((child) => child.localName === "g");
  const items = groups.map((group) => readItem(group, root));
  const [left, top, width, height] = numbers(root.getAttribute("viewBox"));
  const bounds = turned ? boundsAround(items) : [left, top, left + width, top + height];
  await Promise.all(items.flatMap(({ marks }) => marks.filter((mark) => mark.image).map(decode)));
  const nodes = new Map(items.filter(({ kind }) => kind === "node").map((node) => [node.id, node]));
  const edges = items.filter(({ kind }) => kind === "edge");
  for (const edge of edges) {
    [edge.source, edge.target] = edge.ends.map((id) => nodes.get(id));
    // An end may be invisible, and so have no item.
    if (edge.source && edge.target) {
      edge.source.outgoing.push(edge);
      edge.target.incoming.push(edge);
    }
  }
  const edgeLength = edges.reduce((sum, edge) => sum + Math.hypot(...sizeOf(edge.bounds)), 0);
  return {
    bounds,
    items,
    nodes,
    edges,
    groupOf: new Map(),
    edgeLength,
  };
}

/** Add what only a view's layout JSON tells: members, hidden neighbours and omitted edges. */
export function addViewFacts(picture, layout) {
  const { nodes } = picture;
  for (const { id, label, members, hidden } of layout.nodes) {
    const node = nodes.get(id);
    if (!node) continue;
    // The last line of a group's label counts its members.
    const lines = (label || id).split("\n");
    const name = (members && lines.length > 1 ? lines.slice(0, -1) : lines).join(" ");
    Object.assign(node, { members, hidden, name });
    for (const member of members ?? []) picture.groupOf.set(member, node);
  }
  for (const { source, target } of layout.omitted ?? []) {
    const [from, to] = [source, target].map((id) => standInFor(picture, id));
    if (!from || !to) continue;
    from.omittedTargets.push(to);
    to.omittedSources.push(from);
  }
  const { metrics, directed, view } = layout;
  Object.assign(picture, {
    crossings: metrics.crossings,
    isDirected: directed,
    total: view?.nodes.total ?? nodes.size,
  });
}

export const lineOf = (edge) => edge.marks.find((mark) => mark.stroke && !mark.fill);

/** Return the drawn node with this id, or else the group that holds it. */
export const standInFor = ({ nodes, groupOf }, id) => nodes.get(id) ?? groupOf.get(id);

function readItem(group, root) {
  const shapes = group.querySelectorAll("path, polygon, ellipse, text, image");
  const marks = [...shapes].map((shape) =>
    (({ text: readText, image: readImage })[shape.localName] ?? readShape)(shape, root),
  );
  const kind = group.classList[0];
  const data = (name) => group.getAttribute(`data-${name}`);
  const item = { kind, marks, bounds: boundsAround(marks) };
  if (kind === "edge") return { ...item, ends: [data("source"), data("target")] };
  if (kind !== "node") return { ...item, id: data("id") };
  const href = group.querySelector("a")?.getAttribute("href") ?? "";
  const label = marks.flatMap((mark) => mark.text ?? []).join(" ");
  return {
    ...item,
    id: data("id"),
    name: label || data("id"),
    title: group.querySelector("title")?.textContent ?? data("id"),
    href: SAFE_LINK.test(href) ? href : null,
    incoming: [],
    outgoing: [],
    omittedSources: [],
    omittedTargets: [],
  };
}

function readShape(shape, root) {
  const { outline, points } = outlineOf(shape);
  const bounds = boundsOf(points);
  return {
    path: new Path2D(outline),
    points,
    isCurved: outline.includes("C"),
    bounds,
    fill: readGradient(shape, root) ?? readColour(shape, "fill"),
    stroke: readColour(shape, "stroke"),
    width: Number(shape.getAttribute("stroke-width") ?? 1),
    dashes: numbers(shape.getAttribute("stroke-dasharray")),
  };
}

function outlineOf(shape) {
  if (shape.localName === "ellipse") {
    const [x, y, a, b] = ["cx", "cy", "rx", "ry"].map((name) => Number(shape.getAttribute(name)));
    const half = (end) => `A${a},${b} 0 0 0 ${end},${y}`;
    return {
      outline: `M${x - a},${y}${half(x + a)}${half(x - a)}Z`,
      points: [x - a, y - b, x + a, y + b],
    };
  }
  const outline = shape.getAttribute("d") ?? `M${shape.getAttribute("points")}Z`;
  return { outline, points: numbers(outline) };
}

function readText(shape, root) {
  const value = (name) => shape.getAttribute(name) ?? root.getAttribute(name) ?? "";
  const [x, y, size] = ["x", "y", "font-size"].map((name) => Number(value(name)));
  const text = shape.textContent;
  const align = ALIGNMENTS[value("text-anchor")];
  const maxWidth = Number(value("textLength")) || undefined;
  // An estimate will do, since these bounds only decide what is worth painting.
  const width = maxWidth ?? text.length * size * 0.45;
  const left = x - width * { left: 0, center: 0.5, right: 1 }[align];
  return {
    text,
    x,
    y,
    size,
    align,
    maxWidth,
    bounds: [left, y - size * 0.8, left + width, y + size * 0.2],
    font: `${value("font-style")} ${value("font-weight")} ${size}px ${value("font-family")}`,
    decoration: value("text-decoration"),
    fill: shape.hasAttribute("fill") ? readColour(shape, "fill") : "#000",
  };
}

/** Only an image that is part of the SVG is shown: nothing is fetched. */
function readImage(shape) {
  const [x, y, width, height] = ["x", "y", "width", "height"].map((name) =>
    Number(shape.getAttribute(name)),
  );
  const address = shape.getAttribute("href");
  const image = Object.assign(new Image(), { src: address.startsWith("data:") ? address : "" });
  return { image, bounds: [x, y, x + width, y + height] };
}

const decode = (mark) => mark.image.decode().catch(() => (mark.image = null));

function readColour(shape, name) {
  const colour = shape.getAttribute(name);
  if (colour === null || colour === "none") return null;
  return withOpacity(colour, shape.getAttribute(`${name}-opacity`));
}

function withOpacity(colour, opacity) {
  return opacity === null
    ? colour
    : colour +
        Math.round(opacity * 255)
          .toString(16)
          .padStart(2, "0");
}

function readGradient(shape, root) {
  const [, id] = shape.getAttribute("fill")?.match(/^url\(#([\w-]+)\)$/) ?? [];
  const gradient = id && root.querySelector(`defs > #${id}`);
  if (!gradient) return null;
  const colourOf = (stop) =>
    withOpacity(stop.getAttribute("stop-color"), stop.getAttribute("stop-opacity"));
  const line = ["x1", "y1", "x2", "y2"].map((name) => Number(gradient.getAttribute(name)));
  return {
    colours: [...gradient.children].map(colourOf),
    line: gradient.hasAttribute("x1") ? line : null,
  };
}
