// What changed since the layout before: marks on the drawing, and a list that leads to each.

import { get } from "./api.js";
import {
  attributeText,
  button,
  byId,
  cardHeading,
  element,
  fill,
  longList,
  number,
  plural,
} from "./dom.js";
import { ALL_KINDS, SELECTED, ghostEdge, ghostNode, ghostSize } from "./emphasis.js";
import { centreOf, resample, sizeOf } from "./geometry.js";
import { lineOf } from "./picture.js";

const COLOURS = { added: "#17853f", removed: "#c62828", changed: "#7b3fc4", moved: "#c77700" };
// In points.
const SMALLEST_MOVE = 18;
const CELL = 24;
const MOST_EDGES_AVOIDED = 300;
const MOST_RINGS = 20;

export class ChangesCard {
  #viewer;
  #close;
  #asking = new AbortController();

  constructor(viewer, close) {
    [this.#viewer, this.#close] = [viewer, close];
  }

  hide() {
    this.#asking.abort();
    this.#viewer.mark(null);
    byId("difference").hidden = true;
  }

  /** The viewer shows the later of the two layouts. */
  async show(before, after) {
    this.#asking.abort();
    const { signal } = (this.#asking = new AbortController());
    const difference = await get(`layouts/${before}/diff/${after}`, {}, signal);
    const groups = changesIn(this.#viewer.picture, difference);
    const moves = difference.moved_nodes.filter(({ distance }) => distance >= SMALLEST_MOVE);
    // Marks on nearly every node would bury what was added and removed.
    const marksMoves = moves.length <= this.#viewer.picture.nodes.size / 2;
    const isMarked = ({ item, distance }) =>
      item && (distance === undefined || (marksMoves && distance >= SMALLEST_MOVE));
    const marksOf = (noun) =>
      groups
        .filter((group) => group.noun === noun)
        .reverse()
        .flatMap(({ verb, changes }) =>
          changes.filter(isMarked).map(({ item }) => [item, COLOURS[verb]]),
        );
    const accents = new Map(["cluster", "edge", "node"].flatMap(marksOf));
    this.#mark(accents);
    fill(
      byId("difference"),
      cardHeading(`Changes since layout ${before}`, this.#close),
      groups.length === 0 && element("p", {}, "Nothing has changed."),
      !marksMoves &&
        element("p", {}, "Most nodes moved, so moves are not marked. Stable keeps them in place."),
      groups.map((group) => this.#section(group, accents)),
    ).hidden = false;
  }

  #section({ verb, noun, changes }, accents) {
    const entry = ({ text, distance, details = [], item }) => [
      button(
        [
          element("span", {}, text),
          distance >= 0 && element("small", {}, `${number(Math.round(distance))} pt`),
        ],
        () => this.#goTo(item, COLOURS[verb], accents),
        { disabled: !item, title: text },
      ),
      details.map((detail) => element("small", { className: "detail" }, detail)),
    ];
    const heading = `${number(changes.length)} ${verb} ${plural(changes.length, noun)}`;
    return [element("h2", { className: verb }, heading), longList(changes, entry, 30)];
  }

  #goTo(item, colour, others) {
    const nodes = item.kind === "edge" ? [item.source, item.target] : [item];
    const accents = new Map(others).set(item, colour);
    for (const node of nodes) if (!accents.has(node)) accents.set(node, SELECTED);
    this.#mark(accents, nodes);
    this.#viewer.fitTo([item, ...nodes]);
  }

  #mark(accents, chosen = []) {
    const others = [...accents.keys()].filter((item) => accents.get(item) !== COLOURS.moved);
    const named = [...chosen, ...others.reverse()];
    this.#viewer.mark(accents.size ? { accents, dims: ALL_KINDS, named } : null);
  }
}

/** Return the changes by kind, each with its text and, unless it is invisible, its item. */
function changesIn(picture, difference) {
  const ghosts = placeRemovedNodes(picture, difference);
  const nodeOf = (id) => picture.nodes.get(id) ?? ghosts.get(id);
  const nameOf = (id) => nodeOf(id)?.name ?? id;
  const node = (id) => ({ text: nameOf(id), item: nodeOf(id) });
  const edge = (find) => (ends) => {
    const [source, target] = [nodeOf(ends.source), nodeOf(ends.target)];
    const text = `${nameOf(ends.source)} → ${nameOf(ends.target)}`;
    return { text, item: source && target && find(source, target) };
  };
  const drawn = (source, target) => source.outgoing.findLast((edge) => edge.target === target);
  const cluster = ({ name }) => ({
    text: name,
    item: picture.items.find(({ kind, id }) => kind === "cluster" && id === name),
  });
  const changed = (describe) => (change) => ({
    ...describe(change),
    details: details({ ...change.attrs, ...(change.clusters && { clusters: change.clusters }) }),
  });
  const move = ({ id, distance }) => ({ ...node(id), distance });
  return [
    { verb: "added", noun: "node", changes: difference.added_nodes.map(node) },
    { verb: "removed", noun: "node", changes: difference.removed_nodes.map(node) },
    { verb: "added", noun: "edge", changes: difference.added_edges.map(edge(drawn)) },
    { verb: "removed", noun: "edge", changes: difference.removed_edges.map(edge(ghostEdge)) },
    {
      verb: "changed",
      noun: "node",
      changes: difference.changed_nodes.map(changed(({ id }) => node(id))),
    },
    { verb: "changed", noun: "edge", changes: difference.changed_edges.map(changed(edge(drawn))) },
    {
      verb: "changed",
      noun: "cluster",
      changes: difference.changed_clusters.map(changed(cluster)),
    },
    {
      verb: "changed",
      noun: "graph attribute",
      changes: details(difference.changed_attrs).map((text) => ({ text })),
    },
    { verb: "moved", noun: "node", changes: difference.moved_nodes.map(move) },
  ].filter(({ changes }) => changes.length);
}

function details(changes) {
  const text = (value) => attributeText(value ?? "") || "none";
  return Object.entries(changes).map(
    ([name, { before, after }]) => `${name}: ${text(before)} → ${text(after)}`,
  );
}

/** A removed node's old place means nothing now, so it gets a free one by a former neighbour. */
function placeRemovedNodes(picture, { removed_nodes: removed, removed_edges: edges }) {
  const anchors = new Map();
  for (const { source, target } of edges) {
    for (const [id, other] of [
      [source, picture.nodes.get(target)],
      [target, picture.nodes.get(source)],
    ]) {
      if (other && !(degree(anchors.get(id)) < degree(other))) anchors.set(id, other);
    }
  }
  const taken = takenCells(picture);
  const [left, , right, bottom] = picture.bounds;
  const ghosts = new Map();
  for (const id of removed) {
    const near = anchors.has(id) ? centreOf(anchors.get(id).bounds) : [(left + right) / 2, bottom];
    const ghost = ghostNode(id, freePlace(near, ghostSize(id), taken), COLOURS.removed);
    for (const cell of cellsOf(ghost.bounds)) taken.add(cell);
    ghosts.set(id, ghost);
  }
  return ghosts;
}

const degree = (node) => (node ? node.incoming.length + node.outgoing.length : Infinity);

function takenCells({ nodes, edges }) {
  const grown = (bounds) => bounds.map((side, at) => side + (at < 2 ? -CELL : CELL) / 2);
  const taken = new Set([...nodes.values()].flatMap((node) => cellsOf(grown(node.bounds))));
  const lines = edges.length > MOST_EDGES_AVOIDED ? [] : edges.map(lineOf).filter(Boolean);
  for (const line of lines) {
    const points = resample(line, 2 + Math.ceil((2 * Math.hypot(...sizeOf(line.bounds))) / CELL));
    for (let at = 0; at < points.length; at += 2) {
      const point = points.slice(at, at + 2);
      taken.add(cellsOf([...point, ...point])[0]);
    }
  }
  return taken;
}

/** Return the first free centre in rings of growing size, or the last one tried. */
function freePlace([x, y], [width, height], taken) {
  let place;
  for (let ring = 1; ring <= MOST_RINGS; ring++) {
    for (let step = 0; step < 12; step++) {
      const angle = (step * Math.PI) / 6;
      place = [x + Math.cos(angle) * ring * 2 * CELL, y + Math.sin(angle) * ring * CELL];
      const box = [-width, -height, width, height].map((side, at) => place[at % 2] + side / 2);
      if (!cellsOf(box).some((cell) => taken.has(cell))) return place;
    }
  }
  return place;
}

function cellsOf(bounds) {
  const [left, top, right, bottom] = bounds.map((side) => Math.floor(side / CELL));
  const cells = [];
  for (let x = left; x <= right; x++) for (let y = top; y <= bottom; y++) cells.push(`${x} ${y}`);
  return cells;
}
