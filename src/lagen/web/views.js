// A view is the options of the picture route that the address names: a selection, the groups that
// were opened in it, and the switches.

const MOST_NODES_WHOLE = 150;
export const OVERVIEW_NODES = 40;
const SELECTION_NODES = 60;
export const SIMPLIFICATIONS = ["reduce", "hubs", "bundle"];
const SWITCHES = [...SIMPLIFICATIONS, "simplify", "direction", "aspect"];
const SELECTIONS = {
  around: (node) => `Around ${node}`,
  ancestors_of: (node) => `Ancestors of ${node}`,
  descendants_of: (node) => `Descendants of ${node}`,
  between: (ends) => listOf(ends).join(" to "),
};
const NOT_OPTIONS = ["view", "graph", "layout", "job", "changes"];

export const listOf = (value) => [value ?? []].flat();
export const without = (values, names) =>
  Object.fromEntries(Object.entries(values).filter(([name]) => !names.includes(name)));

/** Whether a graph is too large to be read as a whole. */
export const isLarge = ({ nodes }) => nodes > MOST_NODES_WHOLE;
export const viewIn = (place) => without(place, NOT_OPTIONS);
export const isEmpty = (view) => Object.keys(view).length === 0;
export const focusOf = (view) => view.around ?? view.ancestors_of ?? view.descendants_of;
export const isOn = (value) => String(value) === "true";

const selects = (view) => Object.keys(SELECTIONS).some((name) => name in view);

/** Fill in what makes a view of any size legible on the screen. */
export function withDefaults(view) {
  // An overview has few edges, each with its own count: hubs and trunks would only hide them.
  const { simplify = selects(view) } = view;
  const parts = { reduce: view.simplify ?? true, hubs: simplify, bundle: simplify };
  const overview = selects(view) ? SELECTION_NODES : OVERVIEW_NODES;
  const aspect = innerWidth >= innerHeight ? "16:9" : "3:4";
  return { overview, aspect, simplify, ...parts, ...view };
}

export const selecting = (view, selection) => ({
  ...without(view, [...Object.keys(SELECTIONS), "depth", "open"]),
  ...selection,
});
export const opening = (view, group) => ({ ...view, open: [...listOf(view.open), group] });

/** Return the views that lead to this one: the overview, the selection, and each opened group. */
export function stepsTo(view) {
  const selection = without(view, ["open"]);
  const groups = listOf(view.open);
  return [
    selecting(view, {}),
    ...(selects(view) ? [selection] : []),
    ...groups.map((_, last) => ({ ...selection, open: groups.slice(0, last + 1) })),
  ];
}

/** Views that differ only in their switches are the same step of a trail. */
export const keyOf = (view) =>
  JSON.stringify([...Object.keys(SELECTIONS), "open"].map((name) => listOf(view[name])));

export function withSwitchesOf(other, view) {
  // An opened group exists only at the size of overview that it was found in.
  const names = view.open ? SWITCHES : [...SWITCHES, "overview"];
  const switches = Object.entries(other).filter(([name]) => names.includes(name));
  return { ...without(view, names), ...Object.fromEntries(switches) };
}

export function titleOf(view) {
  if (view.open)
    return listOf(view.open)
      .at(-1)
      .replace(/^group:/, "Group ");
  const [name, describe] = Object.entries(SELECTIONS).find(([name]) => name in view) ?? [];
  return name ? describe(view[name]) : "Overview";
}
