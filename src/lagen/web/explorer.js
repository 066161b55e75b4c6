// Walking through a stored graph, one freshly drawn view at a time.

import { get, graphPath } from "./api.js";
import { byId, cardHeading, element, fill, longList, number, plural } from "./dom.js";
import { OUTGOING, SELECTED, ghostEdge } from "./emphasis.js";
import { standInFor } from "./picture.js";
import { goTo } from "./places.js";
import { showSwitches } from "./switches.js";
import { showTrail, trailTo } from "./trail.js";
import { focusOf, listOf, opening, selecting, titleOf, withDefaults } from "./views.js";

export class Explorer {
  /** The view that is shown, or null. */
  view = null;
  #graph;
  // The trail of the picture on the canvas, which stays there while the next one is drawn.
  #trail = [];
  #paper;
  #inspector;

  constructor(paper, inspector) {
    [this.#paper, this.#inspector] = [paper, inspector];
  }

  /** The revision that is shown, with its graph. */
  get source() {
    return { graph: this.#graph.name, revision: this.view.revision ?? this.#graph.revision };
  }

  /** Where the view's picture is, in any format. */
  get address() {
    const { graph, revision } = this.source;
    return { path: `${graphPath(graph)}/picture`, query: { ...withDefaults(this.view), revision } };
  }

  get fileName() {
    return `${this.#graph.name}-${titleOf(this.view)}`.replace(/[^\p{L}\p{N}.+]+/gu, "-");
  }

  async show(graph, view) {
    const hadFocus = document.activeElement.closest(".cards, #trail");
    [this.#graph, this.view] = [graph, view];
    const trail = trailTo(view, history.state?.trail ?? []);
    const visit = (other) => this.#visit(other, trail);
    showTrail(trail, (other) => this.#placeOf(other), visit);
    showSwitches(view, visit);
    byId("navigation").hidden = false;

    const { path, query } = this.address;
    const notice = `Drawing: ${titleOf(view)}…`;
    const how = { query, notice, isView: true, refits: true, leavesRoom: true, hasStages: false };
    const signal = await this.#paper.load(path, how);
    this.#trail = trail;
    this.#inspector.show({ ...this.source, view }, focusOf(view));
    this.#showContents();
    if (hadFocus) document.querySelector(".cards .card:not([hidden]) h1")?.focus();
    return signal;
  }

  hide() {
    [this.view, this.#trail] = [null, []];
    byId("navigation").hidden = byId("contents").hidden = true;
  }

  /** Open a group, or go to a node's neighbourhood. Return whether the picture changes. */
  pick(node) {
    const drawn = this.#trail.at(-1) ?? this.view;
    const isHere = !node || (node.id === drawn.around && !drawn.open);
    if (isHere) this.#inspector.select(node);
    else if (node.members) this.#visit(opening(drawn, node.id));
    else this.select({ around: node.id });
    return !isHere;
  }

  select(selection) {
    this.#visit(selecting(this.view, selection));
  }

  /** Mark and list a shortest path, if the view is of the paths between two nodes. */
  async showPath(signal) {
    const { picture, viewer } = this.#paper;
    if (!picture || !this.view.between || this.view.open) return;
    const { graph, revision } = this.source;
    const [source, target] = listOf(this.view.between);
    const { items } = await get(`${graphPath(graph)}/path`, { source, target, revision }, signal);
    if (items.length === 0) return;
    const nodes = [...new Set(items.map((id) => standInFor(picture, id)))].filter(Boolean);
    const edgeTo = (node, before) =>
      before.outgoing.find((edge) => edge.target === node) ??
      before.incoming.find((edge) => edge.source === node && !picture.isDirected) ??
      ghostEdge(before, node);
    const accents = new Map([
      ...nodes.slice(1).map((node, at) => [edgeTo(node, nodes[at]), OUTGOING]),
      ...nodes.map((node) => [node, [source, target].includes(node.id) ? SELECTED : OUTGOING]),
    ]);
    viewer.mark({ accents, dims: ["edge"], named: [] });
    const steps = items.length - 1;
    const entry = (id) => this.#inspector.entry(id);
    byId("contents").firstChild.after(
      element("h2", { className: "targets" }, `Shortest path: ${steps} ${plural(steps, "edge")}`),
      Object.assign(longList(items, entry), { id: "path" }),
    );
  }

  #placeOf(view) {
    return { graph: this.#graph.name, ...view };
  }

  #visit(view, trail = this.#trail) {
    goTo(this.#placeOf(view), { trail });
  }

  /** The list is the way to the groups and nodes without a pointer. */
  #showContents() {
    const { picture } = this.#paper;
    const nodes = [...(picture?.nodes.values() ?? [])];
    const groups = nodes.filter((node) => node.members);
    // A node's own card lists its neighbours.
    const singles =
      this.view.around && !this.view.open ? [] : nodes.filter((node) => !node.members);
    byId("contents").hidden = groups.length + singles.length === 0;
    groups.sort((a, b) => b.members.length - a.members.length);
    singles.sort((a, b) => a.name.localeCompare(b.name));
    const entry = (node) => this.#inspector.entry(node.id, () => this.pick(node));
    const section = (noun, items) =>
      items.length > 0 && [
        element("h2", {}, `${number(items.length)} ${plural(items.length, noun)}`),
        longList(items, entry),
      ];
    fill(
      byId("contents"),
      cardHeading(byId("node").hidden ? titleOf(this.view) : "In this view"),
      section("group", groups),
      section("node", singles),
    ).scrollTop = 0;
  }
}
