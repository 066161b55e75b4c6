// The slider through a graph's history, with its chart.

import { get, getBlob, graphPath, list, pause } from "./api.js";
import { byId, image, moment, reporting, showFigure } from "./dom.js";

const PAGE = 200;
const SETTLE_MS = 80;
const PLAY_MS = 1000;

export class Timeline {
  #graph = null;
  #view = {};
  #layouts = []; // The oldest first.
  #current = null;
  #wanted = PAGE;
  #playing = null;
  #settling;
  #choose;
  #visit;

  /** `choose(layout)` shows a layout. */
  constructor(choose) {
    this.#choose = choose;
    byId("slider").oninput = () => this.#slide();
    byId("play").onclick = reporting(() => (this.#playing ? this.stop() : this.#play()));
    byId("older").onclick = reporting(() => {
      this.#wanted += PAGE;
      return this.reload();
    });
    byId("chart").onclick = reporting(() => this.#showChart());
  }

  get latest() {
    return this.#layouts.at(-1);
  }

  get previous() {
    return this.#layouts[this.#index - 1];
  }

  get #index() {
    return this.#layouts.findIndex((layout) => layout.id === this.#current?.id);
  }

  clear() {
    [this.#graph, this.#layouts, this.#current, this.#wanted] = [null, [], null, PAGE];
    byId("history").hidden = true;
  }

  /** Each view has a history of its own. */
  async load(graph, view, signal) {
    const { items, hasMore } = await list(
      `${graphPath(graph)}/layouts`,
      this.#wanted,
      view,
      signal,
    );
    [this.#graph, this.#view, this.#layouts, this.#visit] = [graph, view, items.reverse(), signal];
    byId("history").hidden = items.length === 0;
    byId("older").hidden = !hasMore;
    byId("slider").max = items.length - 1;
    byId("slider").disabled = byId("play").disabled = items.length < 2;
    this.point(this.#current);
  }

  reload() {
    return this.load(this.#graph, this.#view, this.#visit);
  }

  async isBehind(signal) {
    if (this.#graph === null) return false;
    const { items } = await get(
      `${graphPath(this.#graph)}/layouts`,
      { ...this.#view, limit: 1 },
      signal,
    );
    return items[0]?.id !== this.latest?.id;
  }

  point(layout) {
    this.#current = layout;
    byId("slider").value = layout ? this.#index : this.#layouts.length;
    byId("changes").disabled = layout ? this.#index < 1 : this.#layouts.length < 2;
    const text = layout
      ? `Layout ${layout.id} · revision ${layout.revision} · ${moment(layout.created_at)}`
      : "Stored layouts of the whole graph";
    byId("moment").textContent = byId("slider").ariaValueText = text;
  }

  stop() {
    clearTimeout(this.#settling);
    this.#playing = null;
    byId("play").textContent = "Play";
  }

  /** Layouts that the slider only passes over are not fetched. */
  #slide() {
    this.stop();
    const layout = this.#layouts[byId("slider").valueAsNumber];
    this.point(layout);
    this.#settling = setTimeout(
      reporting(() => this.#choose(layout)),
      SETTLE_MS,
    );
  }

  async #play() {
    const run = (this.#playing = {});
    byId("play").textContent = "Stop";
    try {
      let next = this.#layouts[this.#index + 1] ?? this.#layouts[0];
      for (; next && this.#playing === run; next = this.#layouts[this.#index + 1]) {
        await this.#choose(next);
        await pause(PLAY_MS);
      }
    } finally {
      if (this.#playing === run) this.stop();
    }
  }

  async #showChart() {
    const chart = await getBlob(`${graphPath(this.#graph)}/chart`, this.#view);
    showFigure("Metrics over time", image(chart, "Crossings, edge length and area over time"));
  }
}
