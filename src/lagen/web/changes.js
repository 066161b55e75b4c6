// What changed since the layout before: marks on the drawing, and a list that leads to each.

import { get } from "./api.js";
import { button, byId, cardHeading, element, fill, longList, number, plural } from "./dom.js";
import { ALL_KINDS, ghostEdge, ghostNode, ghostSize } from "./emphasis.js";
import { centreOf } from "./geometry.js";

const COLOURS = { added: "#17853f", removed: "#c62828", moved: "#c77700" };
const CELL = 40;
const MOST_ROWS_AWAY = 12;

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
    // Marks on nearly every node would bury what was added and removed.
    const marksMoves = difference.moved_nodes.length <= difference.unmoved_nodes;
    const marked = groups.filter(({ verb }) => verb !== "moved" || marksMoves).reverse();
    const accents = new Map(
      marked.flatMap(({ verb, changes }) =>
        changes.filter(({ item }) => item).map(({ item }) => [item, COLOURS[verb]]),
      ),
    );
    this.#viewer.mark(accents.size ? { accents, dims: ALL_KINDS } : null);
    fill(
      byId("difference"),
      cardHeading(`Changes since layout ${before}`, this.#close),
      groups.length === 0 && element("p", {}, "Nothing was added, removed or moved."),
      !marksMoves &&
        element("p", {}, "Most nodes moved, so moves are not marked. Stable keeps them in place."),
      groups.map((group) => this.#section(group, accents)),
    ).hidden = false;
  }

  #section({ verb, noun, changes }, accents) {
    const entry = ({ text, detail, item }) =>
      button(
        [element("span", {}, text), detail && element("small", {}, detail)],
        () => this.#goTo(item, COLOURS[verb], accents),
        { disabled: !item, title: text },
      );
    const heading = `${number(changes.length)} ${verb} ${plural(changes.length, noun)}`;
    return [element("h2", { className: verb }, heading), longList(changes, entry, 30)];
  }

  #goTo(item, colour, others) {
    const nodes = item.kind === "edge" ? [item.source, item.target] : [item];
    const accents = new Map(others).set(item, colour);
    for (const node of nodes) {
      const own = accents.get(node) ?? colour;
      // The last accents are the first to get a name from afar.
      accents.delete(node);
      accents.set(node, item.kind === "edge" && !others.has(node) ? "#5d6880" : own);
    }
    this.#viewer.mark({ accents, dims: ALL_KINDS });
    this.#viewer.fitTo([item, ...nodes]);
  }
}

/** Return the changes by kind, each with its text and, unless it is invisible, its item. */
function changesIn(picture, difference) {
  const ghosts = placeRemovedNodes(picture, difference);
  const nodeOf = (id) => picture.nodes.get(id) ?? ghosts.get(id);
  const nameOf = (id) => nodeOf(id)?.name ?? id;
  const node = (id, detail) => ({ text: nameOf(id), detail, item: nodeOf(id) });
  const edge = (find) => (ends) => {
    const [source, target] = [nodeOf(ends.source), nodeOf(ends.target)];
    const text = `${nameOf(ends.source)} → ${nameOf(ends.target)}`;
    return { text, item: source && target && find(source, target) };
  };
  const drawn = (source, target) => source.outgoing.findLast((edge) => edge.target === target);
  const move = ({ id, distance }) => node(id, `${number(Math.round(distance))} pt`);
  return [
    { verb: "added", noun: "node", changes: difference.added_nodes.map((id) => node(id)) },
    { verb: "removed", noun: "node", changes: difference.removed_nodes.map((id) => node(id)) },
    { verb: "added", noun: "edge", changes: difference.added_edges.map(edge(drawn)) },
    { verb: "removed", noun: "edge", changes: difference.removed_edges.map(edge(ghostEdge)) },
    { verb: "moved", noun: "node", changes: difference.moved_nodes.map(move) },
  ].filter(({ changes }) => changes.length);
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
  const taken = new Set([...picture.nodes.values()].flatMap((node) => cellsOf(node.bounds)));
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

/** Return the first free centre in rings of growing size, or the last one tried. */
function freePlace([x, y], [width, height], taken) {
  let place;
  for (let ring = 1; ring <= MOST_ROWS_AWAY; ring++) {
    for (let step = 0; step < 8; step++) {
      const angle = (step * Math.PI) / 4;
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
