// Building elements. Text only ever enters the page as text nodes, never as markup.

const TOAST_MS = 7000;
const MOST_ADDED = 1000;
let toastTimer;

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  return fill(Object.assign(document.createElement(tag), properties), ...children);
}

/** Replace an element's children. Lists are flattened, and `null` and `false` are left out. */
export function fill(parent, ...children) {
  parent.replaceChildren();
  for (const child of children.flat(2)) {
    if (child !== null && child !== undefined && child !== false) parent.append(child);
  }
  return parent;
}

export function toast(text) {
  Object.assign(byId("toast"), { textContent: text, hidden: false });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (byId("toast").hidden = true), TOAST_MS);
}

/** Wrap an action so that its failure is shown. Being overtaken by a later one is no failure. */
export function reporting(action) {
  return async (...values) => {
    try {
      await action(...values);
    } catch (error) {
      if (error.name !== "AbortError") toast(error.message);
    }
  };
}

export const button = (text, action, properties = {}) =>
  element("button", { type: "button", onclick: reporting(action), ...properties }, text);
export const closeButton = (action) =>
  button("×", action, { className: "close", ariaLabel: "Close" });
export const cardHeading = (title, close) =>
  element(
    "div",
    { className: "heading" },
    element("h1", { tabIndex: -1 }, title),
    close && closeButton(close),
  );
export const badge = (text) => element("span", { className: `badge ${text.toLowerCase()}` }, text);
export const warningNote = (text) => element("p", { className: "note" }, text);
export const errorNote = (text) => element("p", { className: "note error" }, text);

export const number = (value) => value.toLocaleString("en");
export const plural = (amount, noun) => (amount === 1 ? noun : `${noun}s`);
export const figure = (amount, noun) =>
  element("span", {}, element("b", {}, number(amount)), ` ${plural(amount, noun)}`);
/** An attribute's value is text, or an HTML-like label, which is shown as its source. */
export const attributeText = (value) => String(value?.html ?? value);
export const moment = (time) =>
  time && new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" });

/** Return a list of `entry(item)` that shows `step` items at first, and more on request. */
export function longList(items, entry, step = 100) {
  const list = element("ul", { className: "list" });
  const extend = (start, end) => {
    list.append(...items.slice(start, end).map((item) => element("li", {}, entry(item))));
    if (end >= items.length) return;
    const showMore = () => {
      list.lastChild.remove();
      extend(end, end + MOST_ADDED);
      list.children[end].firstChild.focus();
    };
    const more = button(`${number(items.length - end)} more`, showMore, { className: "more" });
    list.append(element("li", {}, more));
  };
  extend(0, step);
  return list;
}

export function image(blob, alt) {
  const src = URL.createObjectURL(blob);
  return element("img", { src, alt, onload: () => URL.revokeObjectURL(src) });
}

export function showFigure(title, ...content) {
  byId("figure-title").textContent = title;
  fill(byId("figure-body"), ...content);
  byId("figure").showModal();
}

/** Return the rows of a table. `columns` maps each heading to a function from item to cell. */
export function tableRows(columns, items) {
  const headings = Object.keys(columns).map((heading) => element("th", {}, heading));
  const cells = (item) => Object.values(columns).map((cell) => element("td", {}, cell(item)));
  return [headings, ...items.map(cells)].map((row) => element("tr", {}, row));
}
