// A field that finds nodes as the user types.

import { get, graphPath, pause } from "./api.js";
import { button, element, fill, reporting } from "./dom.js";

const MOST_MATCHES = 12;
const TYPING_MS = 100;

const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

/** Whole names come first, then names that begin so, then the shortest. */
export function findInPicture(picture, text) {
  const wanted = folded(text);
  const matches = [];
  for (const node of picture.nodes.values()) {
    const name = [node.name, node.id].map(folded).find((text) => text.includes(wanted));
    if (name) matches.push({ node, isInside: !name.startsWith(wanted), length: name.length });
  }
  matches.sort((a, b) => a.isInside - b.isInside || a.length - b.length);
  return matches.map(({ node }) => ({ id: node.id, label: node.name }));
}

export async function findInGraph({ graph, revision }, text, signal) {
  await pause(TYPING_MS);
  const query = { q: text, limit: MOST_MATCHES + 1, revision };
  return (await get(`${graphPath(graph)}/search`, query, signal)).items;
}

export class SearchBox {
  #input;
  #list;
  #find;
  #choose;
  #asking = new AbortController();
  #answered;

  /** `box` holds an input and a list. `find(text, signal)` gives nodes, the best match first. */
  constructor(box, find, choose) {
    [this.#input, this.#list] = box.children;
    [this.#find, this.#choose] = [find, choose];
    const search = reporting(() => this.#search());
    this.#input.oninput = this.#input.onfocus = () => (this.#answered = search());
    box.onkeydown = (event) => this.#onKey(event);
    // Safari gives a button no focus, so the list would close before a click on it ends.
    this.#list.onmousedown = (event) => event.preventDefault();
    box.addEventListener("focusout", ({ relatedTarget }) => {
      if (!box.contains(relatedTarget)) this.#close();
    });
  }

  #close() {
    this.#asking.abort();
    this.#list.hidden = true;
  }

  async #search() {
    this.#asking.abort();
    const { signal } = (this.#asking = new AbortController());
    const text = this.#input.value.trim();
    if (!text) return this.#close();
    const matches = await this.#find(text, signal);
    signal.throwIfAborted();
    if (this.#list.contains(document.activeElement)) return;
    fill(
      this.#list,
      matches.slice(0, MOST_MATCHES).map((node) => this.#entry(node)),
      matches.length > MOST_MATCHES && element("small", {}, "and more"),
      matches.length === 0 && element("small", {}, "No node has this in its id or label."),
    ).hidden = false;
  }

  #entry({ id, label }) {
    const choose = () => {
      this.#input.value = "";
      this.#input.focus();
      this.#close();
      return this.#choose(id);
    };
    const other = label && label !== id && element("small", {}, id.slice(0, 20));
    return element("li", {}, button([element("span", {}, label || id), other], choose));
  }

  async #onKey(event) {
    const stops = [this.#input, ...this.#list.querySelectorAll("button")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      stops[stops.indexOf(event.target) + step]?.focus();
    } else if (event.key === "Enter" && event.target === this.#input) {
      await this.#answered;
      if (!this.#list.hidden) this.#list.querySelector("button")?.click();
    } else if (event.key === "Escape") {
      this.#input.focus();
      this.#close();
    }
  }
}
