// The card of the selected node: its attributes, its neighbours, and the views that start from it.

import { get, graphPath } from "./api.js";
import {
  attributeText,
  button,
  byId,
  cardHeading,
  element,
  fill,
  longList,
  number,
  reporting,
  toast,
} from "./dom.js";
import { emphasisAround, sourcesOf, targetsOf } from "./emphasis.js";
import { standInFor } from "./picture.js";
import { SearchBox, findInGraph } from "./search.js";

const MOST_NEIGHBOURS = 1000;

export class Inspector {
  #viewer;
  #explore;
  #open;
  #source = null;
  #selected = null;
  #asking = new AbortController();

  /** `explore(selection)` goes to a view, and `open(group)` into a group. */
  constructor(viewer, { explore, open }) {
    [this.#viewer, this.#explore, this.#open] = [viewer, explore, open];
  }

  /**
   * Take up a new picture. `source` has its `graph` and `revision`, and its `view` unless it is a
   * stored layout. The selection follows a node from layout to layout.
   */
  show(source, id = source.view ? null : this.#selected?.id) {
    this.#source = source;
    this.select(this.#viewer.picture?.nodes.get(id));
  }

  select(node) {
    this.#asking.abort();
    this.#selected = node;
    this.#viewer.preview();
    this.#viewer.highlight(node && this.#emphasisOn(node));
    byId("node").hidden = !node;
    if (!node) return;
    const link =
      node.href &&
      element("a", { href: node.href, target: "_blank", rel: "noreferrer" }, node.href);
    const close = () => {
      this.select(null);
      byId("canvas").focus({ preventScroll: true });
    };
    const [attributes, neighbours] = [element("dl"), element("div")];
    fill(
      byId("node"),
      cardHeading(node.name, close),
      node.name !== node.id && element("p", {}, `id: ${node.id}`),
      node.title !== node.id && element("p", {}, node.title),
      link && element("p", {}, link),
      attributes,
      this.#actions(node),
      !node.members && this.#pathSearch(node.id),
      neighbours,
    ).scrollTop = 0;
    if (!this.#source.view) {
      const ids = (nodes) => nodes.map(({ id }) => id);
      fill(neighbours, this.#neighbours(ids(sourcesOf(node)), ids(targetsOf(node))));
    }
    reporting(() => this.#addDetails(node.id, attributes, neighbours))();
  }

  /** Go to a node: its place in a whole layout, or its neighbourhood from a view. */
  goTo(id) {
    if (this.#source.view) return this.#explore({ around: id });
    const node = this.#viewer.picture.nodes.get(id);
    const hadFocus = byId("node").contains(document.activeElement);
    this.select(node);
    this.#viewer.centreOn(node);
    if (hadFocus) byId("node").querySelector("h1").focus();
  }

  /** Return a list's button for a node. Pointing at it shows the node's edges on the drawing. */
  entry(id, action = () => this.goTo(id)) {
    const node = standInFor(this.#viewer.picture, id);
    const isDrawn = node?.id === id;
    const name = isDrawn ? node.name : id;
    const size = isDrawn && node.members && element("small", {}, number(node.members.length));
    const [show, hide] = [() => this.#viewer.preview(node), () => this.#viewer.preview()];
    const pointing = { onpointermove: show, onfocus: show, onpointerleave: hide, onblur: hide };
    return button([element("span", {}, name), size], action, { title: name, ...pointing });
  }

  /** A view was simplified to be read, so its nodes stay clear and what it left out stays out. */
  #emphasisOn(node) {
    if (!this.#source.view) return emphasisAround(node);
    const { items } = this.#viewer.picture;
    const accents = [...emphasisAround(node).accents].filter(([item]) => items.includes(item));
    return { accents: new Map(accents), dims: [], named: [] };
  }

  #actions(node) {
    if (node.members)
      return element(
        "p",
        {},
        button("Open", () => this.#open(node)),
      );
    const view = (text, name) =>
      button(text, () => this.#explore({ [name]: node.id }), {
        ariaPressed: String(this.#source.view?.[name] === node.id),
      });
    const zoom = () => this.#viewer.fitTo([node, ...sourcesOf(node), ...targetsOf(node)]);
    return [
      !this.#source.view &&
        element("p", {}, button("Zoom to its neighbours", zoom, { className: "link" })),
      element(
        "div",
        { className: "actions", role: "group", ariaLabel: "Draw afresh" },
        view("Around", "around"),
        view("Ancestors", "ancestors_of"),
        view("Descendants", "descendants_of"),
      ),
    ];
  }

  #pathSearch(id) {
    const text = "Find the path to…";
    const box = element(
      "div",
      { className: "search" },
      element("input", { type: "search", placeholder: text, ariaLabel: text, autocomplete: "off" }),
      element("ul", { className: "list card", hidden: true }),
    );
    const find = (wanted, signal) => findInGraph(this.#source, wanted, signal);
    new SearchBox(box, find, (other) => this.#showPaths(id, other));
    return box;
  }

  /** The user need not know which of the two leads to the other. */
  async #showPaths(...ends) {
    const { graph, revision } = this.#source;
    for (const [source, target] of [ends, ends.toReversed()]) {
      const query = { source, target, revision };
      const { items } = await get(`${graphPath(graph)}/path`, query, this.#asking.signal);
      if (items.length) return this.#explore({ between: [source, target] });
    }
    toast(`No path leads from ${ends[0]} to ${ends[1]}, or back.`);
  }

  async #addDetails(id, attributes, neighbours) {
    const { signal } = (this.#asking = new AbortController());
    const { graph, revision, view } = this.#source;
    const query = { id, revision, limit: view ? MOST_NEIGHBOURS : 1 };
    const node = await get(`${graphPath(graph)}/node`, query, signal).catch((error) => {
      // A stage also draws nodes that the graph does not have.
      if (error.status !== 404) throw error;
    });
    if (!node) return;
    const facts = [
      ...Object.entries(node.attrs),
      ...node.clusters.map((name) => ["cluster", name]),
    ];
    fill(
      attributes,
      facts.map(([name, value]) => [
        element("dt", {}, name),
        element("dd", {}, attributeText(value)),
      ]),
    );
    const { predecessors, successors, in_degree: sources, out_degree: targets } = node;
    if (view) fill(neighbours, this.#neighbours(predecessors, successors, sources, targets));
  }

  #neighbours(sources, targets, allSources = sources.length, allTargets = targets.length) {
    const section = (heading, className, ids, total) =>
      ids.length > 0 && [
        element("h2", { className }, `${heading} ${number(total)}`),
        longList(
          ids.sort((a, b) => a.localeCompare(b)),
          (id) => this.entry(id),
          12,
        ),
        ids.length === MOST_NEIGHBOURS &&
          total > ids.length &&
          element("small", {}, "The others are in the groups."),
      ];
    return [
      section("From", "sources", sources, allSources),
      section("To", "targets", targets, allTargets),
    ];
  }
}
