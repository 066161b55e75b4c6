// What is shown lives in the address's fragment, so that links, reloads and Back work.

/** A list repeats its name, and what has no value is left out. */
export function parametersOf(values) {
  const pairs = Object.entries(values).flatMap(([name, value]) =>
    [value].flat().map((item) => [name, item]),
  );
  return new URLSearchParams(pairs.filter(([, item]) => (item ?? "") !== ""));
}

export function currentPlace() {
  const parameters = new URLSearchParams(location.hash.slice(1));
  const valueOf = (values) => (values.length > 1 ? values : values[0]);
  return Object.fromEntries(
    [...parameters.keys()].map((name) => [name, valueOf(parameters.getAll(name))]),
  );
}

export const linkTo = (place) => `#${parametersOf(place)}`;

/** `state` comes back as `history.state` after a reload and after Back, but is not in the link. */
export function goTo(place, state = null) {
  const isHere = (location.hash || "#") === linkTo(place);
  history[isHere ? "replaceState" : "pushState"](state, "", linkTo(place));
  dispatchEvent(new HashChangeEvent("hashchange"));
}

/** Note where the page has moved by itself. */
export const notePlace = (place) => history.replaceState(null, "", linkTo(place));
