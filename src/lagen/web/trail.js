// The breadcrumbs. The views visited on the way are kept with the browser's history entry; a link
// that was passed on has only the steps that its view implies.

import { byId, element, fill } from "./dom.js";
import { linkTo } from "./places.js";
import { keyOf, stepsTo, titleOf, withSwitchesOf } from "./views.js";

const MOST_CRUMBS = 6;

/** Return the trail that ends in a view. Coming back to a step drops those after it. */
export function trailTo(view, earlier) {
  const keys = earlier.map(keyOf);
  const again = keys.indexOf(keyOf(view));
  if (again >= 0) return [...earlier.slice(0, again), view];
  return [...earlier, ...stepsTo(view).filter((step) => !keys.includes(keyOf(step)))];
}

export function showTrail(trail, placeOf, visit) {
  const current = trail.at(-1);
  const crumb = (step) => {
    const view = withSwitchesOf(current, step);
    const onclick = (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      visit(view);
    };
    const title = titleOf(view);
    const ariaCurrent = step === current ? "page" : null;
    const link = element("a", { href: linkTo(placeOf(view)), title, ariaCurrent, onclick }, title);
    return element("li", {}, link);
  };
  const crumbs = trail.map(crumb);
  if (crumbs.length > MOST_CRUMBS)
    crumbs.splice(1, crumbs.length - MOST_CRUMBS, element("li", {}, "…"));
  fill(byId("trail"), crumbs);
}
