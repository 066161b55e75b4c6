// The place of the drawing: the canvas, its message, and the tip at the node under the pointer.

import { get, request } from "./api.js";
import { byId, element, fill, number, plural } from "./dom.js";
import { addViewFacts, readPicture } from "./picture.js";
import { Viewer } from "./viewer.js";

const SLOW_MS = 300;
const TIP_GAP = 16;
const MOST_NAMED = 6;

export class Paper {
  /** Called with the clicked node, if any. Returns whether that leads to another picture. */
  onPick = () => false;
  viewer = new Viewer(byId("canvas"), {
    pick: (node) => this.onPick(node),
    hover: showTip,
  });
  #loading = new AbortController();

  get picture() {
    return this.viewer.picture;
  }

  /**
   * Fetch and draw a picture. Where there is none, say what the server says. Return a signal that
   * aborts when the next one is asked for. A view's picture needs facts from its JSON too.
   */
  async load(path, { query = {}, isView = false, notice = "Loading the drawing…", ...how } = {}) {
    this.stop();
    const { signal } = (this.#loading = new AbortController());
    const waiting = setTimeout(() => this.say(notice), SLOW_MS);
    byId("workspace").ariaBusy = "true";
    try {
      const [svg, layout] = await Promise.all([
        request(path, { query: { ...query, format: "svg" }, signal }).then((sent) => sent.text()),
        isView && get(path, { ...query, format: "json" }, signal),
      ]);
      const picture = await readPicture(svg);
      signal.throwIfAborted();
      if (layout) addViewFacts(picture, layout);
      this.#draw(picture, "", how);
    } catch (error) {
      if (signal.aborted) throw error;
      this.clear(error.message);
    } finally {
      clearTimeout(waiting);
    }
    return signal;
  }

  stop() {
    this.#loading.abort();
    byId("workspace").ariaBusy = "false";
  }

  clear(message) {
    this.#draw(null, message);
  }

  say(text) {
    byId("message").textContent = text;
  }

  #draw(picture, message, how) {
    this.viewer.show(picture, how);
    this.say(message);
    byId("zoom").hidden = !picture;
    byId("workspace").ariaBusy = "false";
  }
}

const someOf = (ids) =>
  ids.slice(0, MOST_NAMED).join(", ") + (ids.length > MOST_NAMED ? ", …" : "");

function showTip(node, place) {
  const tip = byId("tip");
  tip.hidden = !node;
  if (!node) return;
  const omitted = node.omittedSources.length + node.omittedTargets.length;
  const counted = (amount, noun, rest) =>
    amount > 0 && element("small", {}, `${number(amount)} ${plural(amount, noun)}${rest}`);
  fill(
    tip,
    element("b", {}, node.members ? node.name : node.title),
    node.members && element("span", {}, someOf(node.members)),
    counted(node.members?.length, "node", " in this group. Click to open it."),
    counted(omitted, "edge", " left out, shown dashed"),
    counted(node.hidden?.in + node.hidden?.out, "neighbour", " outside this view"),
  );
  const { clientWidth, clientHeight } = byId("canvas");
  const beside = (at, size, room) =>
    `${at + TIP_GAP + size > room ? Math.max(0, at - TIP_GAP - size) : at + TIP_GAP}px`;
  tip.style.left = beside(place[0], tip.offsetWidth, clientWidth);
  tip.style.top = beside(place[1], tip.offsetHeight, clientHeight);
}
