// The bar above the drawing: the figures of what is shown, a link to it, and its files.

import { getBlob } from "./api.js";
import { byId, element, figure, fill, number, reporting } from "./dom.js";

const EXTENSIONS = { dot: "gv", elk: "elk.json", plain: "txt" };
const COPIED_MS = 1500;

/** `file` has the `path` and `query` of what is shown, and a `name` to save it under. */
export function showToolbar({ graph, info, picture, layout, isView, file, formats }) {
  byId("toolbar").hidden = graph === null;
  byId("title").textContent = graph;
  fill(
    byId("figures"),
    picture && (isView ? viewFigures(picture) : layoutFigures(picture, layout)),
  );
  byId("search").disabled = !picture && !isView;
  byId("show-overview").hidden = isView || !info;
  byId("show-whole").hidden = !isView;
  byId("show-whole").classList.toggle("writes", !info?.layouts);
  const ariaPressed = String(Boolean(layout?.pinned));
  Object.assign(byId("pin"), { hidden: isView, disabled: !layout, ariaPressed });
  byId("share").onclick = reporting(copyLink);
  const choices = formats.map((value) => element("option", { value }, value.toUpperCase()));
  fill(byId("download"), element("option", { value: "" }, "Download"), choices);
  Object.assign(byId("download"), { disabled: !file, onchange: reporting(() => download(file)) });
}

function layoutFigures({ nodes, edges }, layout) {
  const crossings = layout?.metrics.crossings;
  return [
    figure(nodes.size, "node"),
    figure(edges.length, "edge"),
    crossings !== undefined && figure(crossings, "crossing"),
  ];
}

function viewFigures({ nodes, edges, crossings, total }) {
  if (total === undefined) return null; // Still the picture of a stored layout.
  const sizes = [...nodes.values()].map((node) => node.members?.length ?? 1);
  const held = sizes.reduce((sum, size) => sum + size, 0);
  const groups = [...nodes.values()].filter((node) => node.members).length;
  const share = element("span", {}, element("b", {}, number(held)), ` of ${number(total)} nodes`);
  return [
    held === total ? figure(held, "node") : share,
    groups > 0 && figure(groups, "group"),
    figure(edges.length, "edge"),
    figure(crossings, "crossing"),
  ];
}

/** Over plain HTTP, only a page on localhost has the clipboard. */
async function copyLink() {
  if (!navigator.clipboard) return prompt("The link to what is shown:", location.href);
  await navigator.clipboard.writeText(location.href);
  byId("share").textContent = "Copied";
  setTimeout(() => (byId("share").textContent = "Copy link"), COPIED_MS);
}

/** A plain link could not carry the token. */
async function download({ path, query, name }) {
  const format = byId("download").value;
  byId("download").value = "";
  const href = URL.createObjectURL(await getBlob(path, { ...query, format }));
  element("a", { href, download: `${name}.${EXTENSIONS[format] ?? format}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
