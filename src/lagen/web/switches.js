// The controls that change how the current view is drawn.

import { byId } from "./dom.js";
import { SIMPLIFICATIONS, focusOf, isOn, withDefaults, without } from "./views.js";

/** Set the controls to a view. A change calls `visit` with the changed view. */
export function showSwitches(view, visit) {
  const options = withDefaults(view);
  const press = (name, isPressed, changed) =>
    Object.assign(byId(name), { ariaPressed: String(isPressed), onclick: () => visit(changed) });
  const isSimple = ["simplify", ...SIMPLIFICATIONS].every((name) => isOn(options[name]));
  press("simplify", isSimple, { ...without(view, SIMPLIFICATIONS), simplify: !isSimple });
  for (const name of SIMPLIFICATIONS) {
    press(name, isOn(options[name]), { ...view, [name]: !isOn(options[name]) });
  }

  // Groups are found anew when the nodes or their number change, so the opened ones are gone.
  const closed = without(view, ["open"]);
  const choose = (name, value, rest) => {
    const control = byId(name);
    const isOffered = [...control.options].some((option) => option.value === String(value));
    if (!isOffered) control.add(new Option(value));
    control.value = value;
    control.onchange = () =>
      visit({ ...without(rest, [name]), ...(control.value && { [name]: control.value }) });
  };
  choose("depth", view.depth ?? (view.around ? 1 : ""), closed);
  choose("overview", options.overview, closed);
  choose("direction", view.direction ?? "", view);
  byId("depth").parentElement.hidden = !focusOf(view);
  byId("depth").options[0].hidden = Boolean(view.around);
}
