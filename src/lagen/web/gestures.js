// Turns mouse, touch and keys on an element into pan, zoom, pick, hover and fit.

const CLICK_SLACK = 4;
const KEY_STEP = 80;
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** `pick` returns whether it leads to another picture, which a double click must not zoom. */
export function listen(surface, { pan, zoom, pick, hover, fit }) {
  const pointers = new Map();
  let travelled = 0;
  let hasLeft = false;
  const placeOf = (event) => [event.offsetX, event.offsetY];
  const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

  surface.onpointerdown = (event) => {
    if (event.button === 2) return;
    surface.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, placeOf(event));
    travelled = pointers.size > 1 ? Infinity : 0;
  };
  surface.onpointermove = (event) => {
    const [last, now] = [pointers.get(event.pointerId), placeOf(event)];
    if (!last) return hover(now);
    const other = [...pointers.values()].find((place) => place !== last);
    pointers.set(event.pointerId, now);
    travelled += distance(last, now);
    if (other) zoom((distance(now, other) || 1) / (distance(last, other) || 1), other);
    else if (travelled > CLICK_SLACK) pan(now[0] - last[0], now[1] - last[1]);
  };
  surface.onpointerup = surface.onpointercancel = (event) => pointers.delete(event.pointerId);
  surface.onpointerleave = () => hover(null);
  surface.onclick = (event) => {
    if (travelled <= CLICK_SLACK && event.detail < 2) hasLeft = pick(placeOf(event));
  };
  surface.ondblclick = (event) => {
    if (!hasLeft) zoom(2.5, placeOf(event));
  };
  surface.onwheel = (event) => {
    event.preventDefault();
    // A pinch on a touchpad comes as small turns of the wheel with Ctrl held.
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
    zoom(2 ** (-Math.max(-300, Math.min(300, pixels)) / 300), placeOf(event));
  };
  surface.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ARROWS) pan(...ARROWS[event.key].map((sign) => sign * KEY_STEP));
    else if (event.key === "+" || event.key === "=") zoom(1.5);
    else if (event.key === "-") zoom(1 / 1.5);
    else if (event.key === "0") fit();
    else if (event.key === "Escape") pick(null);
    else return;
    event.preventDefault();
  };
}
