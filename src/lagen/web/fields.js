// Form fields for the options that the server describes.

import { element } from "./dom.js";

const HINTS = { size: "54x36", pair: "first, second", texts: "one, another", json: "{ … }" };
const parseList = (text) =>
  text.startsWith("[") ? JSON.parse(text) : text.split(",").map((item) => item.trim());
const PARSERS = {
  boolean: JSON.parse,
  integer: Number,
  number: Number,
  json: JSON.parse,
  pair: parseList,
  texts: parseList,
};

/** Return an option's label element, and a function for its value: undefined if left alone. */
export function optionField(option) {
  const { name, type, help } = option;
  const caption = name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
  if (type === "boolean" && option.default !== null) {
    const box = element("input", { name, type: "checkbox", checked: option.default });
    const label = element("label", { className: "check", title: help }, box, caption);
    return { name, label, value: () => box.checked };
  }
  const control = controlFor(option);
  const value = () => (control.value === "" ? undefined : parsed(caption, type, control.value));
  return { name, label: element("label", { title: help }, caption, control), value };
}

export function valuesOf(fields) {
  const entries = fields.map((field) => [field.name, field.value()]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

function controlFor({ name, type, choices, default: usual }) {
  const offered = type === "boolean" ? ["true", "false"] : choices;
  if (offered.length) {
    const others = offered.filter((choice) => choice !== usual);
    const first = element("option", { value: "" }, usual ?? "automatic");
    return element(
      "select",
      { name },
      first,
      others.map((choice) => element("option", {}, choice)),
    );
  }
  const input = element("input", { name, placeholder: String(usual ?? "") || (HINTS[type] ?? "") });
  const step = { integer: "1", number: "any" }[type];
  return step ? Object.assign(input, { type: "number", step }) : input;
}

function parsed(caption, type, text) {
  try {
    return (PARSERS[type] ?? String)(text);
  } catch (error) {
    throw new Error(`${caption}: ${error.message}`);
  }
}
