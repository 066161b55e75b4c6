// The canvas that shows a picture.
//
// A sharp image is painted off screen, a slice of time in each frame. Until it is complete, the
// last one is shown moved and scaled, so that gestures answer at once however large the graph is.

import { byId } from "./dom.js";
import { emphasisAround } from "./emphasis.js";
import { boundsAround, centreOf, mixViews, sizeOf, touch, visibleBounds } from "./geometry.js";
import { listen } from "./gestures.js";
import { morph } from "./morph.js";
import { aim, paintOver, paintPicture } from "./painter.js";

const SLICE_MS = 12;
const ITEMS_A_CHECK = 128;
const MOVE_MS = 550;
const LARGEST_SCALE = 8;
const READING_SCALE = 1.25;
// In pixels. The bottom leaves room for the stages.
const MARGIN = 24;
const BOTTOM_MARGIN = 60;
const CARD_WIDTH = 300;
// Up to this width, drawing.css sets the cards under the canvas.
const NARROW_WINDOW = 800;
const PICK_SLACK = 3;
// A pointer that only passes over nodes should not make the picture flicker.
const PREVIEW_DELAY_MS = 150;

const eased = (share) => share * share * (3 - 2 * share);

export class Viewer {
  picture = null;
  #canvas;
  #view = { x: 0, y: 0, scale: 1 };
  #isFitted = true;
  #leavesRoom = false;
  #hasStages = true;
  #marks = null;
  #highlight = null;
  #preview = {};
  #onHover;
  #movement = null;
  #draft = null;
  #sharp = null;
  #fittedImage = null;
  #spare = null;
  #frame = 0;

  /** `pick(node)` and `hover(node, place)` get no node if the pointer is beside all. */
  constructor(canvas, { pick, hover }) {
    [this.#canvas, this.#onHover] = [canvas, hover];
    listen(canvas, {
      pan: (across, down) => this.#pan(across, down),
      zoom: (factor, place) => this.#zoom(factor, place),
      pick: (place) => pick(place && this.#nodeAt(place)),
      hover: (place) => this.#hover(place),
      fit: () => this.fit(),
    });
    byId("zoom-in").onclick = () => this.#zoom(1.6);
    byId("zoom-out").onclick = () => this.#zoom(1 / 1.6);
    byId("zoom-fit").onclick = () => this.fit();
    new ResizeObserver(() => this.#resize()).observe(canvas);
  }

  /**
   * Show a picture, moving there from the one before. A zoom that the user chose is kept unless
   * `refits`. With `leavesRoom`, a fitted picture stays clear of the cards, and with `hasStages` of
   * their buttons.
   */
  show(picture, { refits = false, leavesRoom = false, hasStages = true } = {}) {
    const before = this.picture;
    [this.picture, this.#leavesRoom, this.#hasStages] = [picture, leavesRoom, hasStages];
    this.#sharp = this.#fittedImage = this.#movement = this.#marks = this.#highlight = null;
    this.#isFitted ||= refits || !before;
    this.#hover(null);
    if (picture && before) {
      this.#glide(this.#isFitted ? this.#fitting() : this.#view, morph(before, picture));
    } else if (picture) {
      this.#view = this.#fitting();
    }
    this.#repaint();
  }

  /** Set the emphasis that holds whenever there is no highlight. */
  mark(emphasis) {
    this.#marks = emphasis;
    this.#repaint();
  }

  highlight(emphasis) {
    this.#highlight = emphasis;
    this.#repaint();
  }

  /** Let a node's edges stand out for the moment, those that a view left out included. */
  preview(node) {
    if (node === this.#preview.node) return;
    this.#preview = { node, due: performance.now() + PREVIEW_DELAY_MS };
    this.#requestFrame();
  }

  leaveRoom(leavesRoom) {
    this.#leavesRoom = leavesRoom;
    if (this.#isFitted && !this.#movement) this.fit();
  }

  fit() {
    this.#isFitted = true;
    if (this.picture) this.#glide(this.#fitting());
  }

  centreOn(node) {
    const [x, y] = centreOf(node.bounds);
    this.#isFitted = false;
    this.#glide({ x, y, scale: Math.max(this.#view.scale, 0.9) });
  }

  fitTo(items) {
    this.#isFitted = false;
    this.#glide(this.#fitting(boundsAround(items), true));
  }

  /** Return the view that shows the bounds. */
  #fitting(bounds = this.picture.bounds, leavesRoom = this.#leavesRoom) {
    const { clientWidth } = this.#canvas;
    const covered = leavesRoom && innerWidth > NARROW_WINDOW ? CARD_WIDTH : 0;
    const [width, height] = sizeOf(bounds);
    const bottom = this.#hasStages ? BOTTOM_MARGIN : MARGIN;
    const across = Math.max(clientWidth - 2 * MARGIN - covered, 50) / width;
    const down = Math.max(this.#canvas.clientHeight - MARGIN - bottom, 50) / height;
    const scale = Math.min(across, down, READING_SCALE);
    const [x, y] = centreOf(bounds);
    return { x: x + covered / 2 / scale, y: y + (bottom - MARGIN) / 2 / scale, scale };
  }

  #pan(across, down) {
    const { x, y, scale } = this.#view;
    this.#jump({ x: x - across / scale, y: y - down / scale, scale });
  }

  /** Zoom so that what is at a place on the screen, by default in the middle, stays there. */
  #zoom(factor, place) {
    if (!this.picture) return;
    const { x, y, scale: old } = this.#view;
    const smallest = this.#fitting().scale / 3;
    const scale = Math.min(LARGEST_SCALE, Math.max(smallest, old * factor));
    const [atX, atY] = place ? this.#pointAt(place) : [x, y];
    this.#jump({ x: atX + ((x - atX) * old) / scale, y: atY + ((y - atY) * old) / scale, scale });
  }

  #jump(view) {
    [this.#view, this.#isFitted, this.#movement] = [view, false, null];
    this.#hover(null);
    this.#repaint();
  }

  #glide(to, paintFrame = null) {
    if (matchMedia("(prefers-reduced-motion: reduce)").matches) this.#view = to;
    else this.#movement = { from: this.#view, to, paintFrame, began: performance.now() };
    this.#repaint();
  }

  #pointAt([left, top]) {
    const { x, y, scale } = this.#view;
    const { clientWidth, clientHeight } = this.#canvas;
    return [x + (left - clientWidth / 2) / scale, y + (top - clientHeight / 2) / scale];
  }

  #nodeAt(place) {
    const [x, y] = this.#pointAt(place);
    const slack = PICK_SLACK / this.#view.scale;
    const spot = [x - slack, y - slack, x + slack, y + slack];
    const near =
      this.picture?.items.filter((item) => item.kind === "node" && touch(item.bounds, spot)) ?? [];
    const away = (node) => Math.hypot(centreOf(node.bounds)[0] - x, centreOf(node.bounds)[1] - y);
    return near.sort((a, b) => away(a) - away(b))[0];
  }

  #hover(place) {
    const node = place && !this.#movement ? this.#nodeAt(place) : undefined;
    this.#canvas.classList.toggle("pointing", Boolean(node));
    this.preview(node);
    this.#onHover(node, place);
  }

  #resize() {
    const canvas = this.#canvas;
    if (!canvas.clientWidth || !canvas.clientHeight) return;
    canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
    if (this.picture && this.#isFitted) {
      this.#view = this.#fitting();
      if (this.#movement) this.#movement.to = this.#view;
    }
    this.#repaint();
  }

  #repaint() {
    this.#draft = null;
    this.#requestFrame();
  }

  #requestFrame() {
    this.#canvas.ariaBusy = "true";
    this.#frame ||= requestAnimationFrame(() => this.#paint());
  }

  #paint() {
    const context = this.#canvas.getContext("2d");
    const movement = this.#movement;
    let isDone = true;
    if (movement) {
      const share = eased(Math.min(1, (performance.now() - movement.began) / MOVE_MS));
      [this.#view, this.#draft] = [mixViews(movement.from, movement.to, share), null];
      movement.paintFrame?.(context, this.#view, share);
      if (share === 1) this.#arrive();
    }
    if (!movement?.paintFrame) {
      isDone = !this.picture || this.#advanceDraft();
      aim(context, this.#view);
      for (const image of [this.#fittedImage, this.#sharp]) if (image) paintImage(context, image);
      isDone = this.#paintPreview(context) && isDone;
    }
    this.#frame = movement || !isDone ? requestAnimationFrame(() => this.#paint()) : 0;
    this.#canvas.ariaBusy = String(this.#frame !== 0);
  }

  /** Return false while the preview is not yet due. */
  #paintPreview(context) {
    const { node, due } = this.#preview;
    if (!node) return true;
    if (performance.now() < due) return false;
    paintOver(context, this.#view, (this.#preview.emphasis ??= emphasisAround(node)));
    return true;
  }

  /** A morph's last frame stands in until the new picture is painted. */
  #arrive() {
    if (this.#movement.paintFrame) {
      const context = this.#blankContext();
      context.drawImage(this.#canvas, 0, 0);
      this.#sharp = { context, bounds: visibleBounds(this.#canvas, this.#view) };
    }
    this.#movement = null;
  }

  /** Paint off screen for one slice of time, and return whether the image is complete. */
  #advanceDraft() {
    if (this.#draft && this.#draft === this.#sharp) return true;
    const emphasis = this.#highlight ?? this.#marks;
    if (!this.#draft) {
      const context = (this.#spare = this.#blankContext());
      const steps = paintPicture(context, this.picture, this.#view, emphasis);
      this.#draft = { context, steps, bounds: visibleBounds(this.#canvas, this.#view) };
    }
    const { context, steps } = this.#draft;
    const deadline = performance.now() + SLICE_MS;
    for (let count = 1; !steps.next().done; count++) {
      if (count % ITEMS_A_CHECK) continue;
      // Reading a pixel makes the browser do the painting that it has only noted so far.
      context.getImageData(0, 0, 1, 1);
      if (performance.now() > deadline) return false;
    }
    this.#spare = this.#sharp === this.#fittedImage ? null : this.#sharp?.context;
    this.#sharp = this.#draft;
    if (this.#isFitted && !this.#movement && !emphasis) this.#fittedImage = this.#sharp;
    return true;
  }

  #blankContext() {
    const context =
      this.#spare ?? new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
    this.#spare = null;
    Object.assign(context.canvas, { width: this.#canvas.width, height: this.#canvas.height });
    return context;
  }
}

function paintImage(context, { context: { canvas }, bounds: [left, top, right, bottom] }) {
  context.drawImage(canvas, left, top, right - left, bottom - top);
}
