// The form that uploads a graph and submits a job.

import { graphPath, request, send } from "./api.js";
import { byId, element, errorNote, fill, warningNote } from "./dom.js";
import { optionField, valuesOf } from "./fields.js";
import { goTo } from "./places.js";
import { isLarge } from "./views.js";

const MAIN_OPTIONS = ["effort", "direction", "stable", "edge"];
const EXAMPLE = `digraph {
  node [shape=box, style="rounded,filled", fillcolor="#e7eeff"]
  commit -> {lint compile}
  compile -> {"unit tests" package docs}
  package -> {"smoke test" scan}
  {lint "unit tests" scan} -> review
  review -> commit [style=dashed]
  {review "smoke test"} -> release
  {docs release} -> announce
}`;

let file = null;
let sentText = "";
const fields = { job: [], reading: [] };

export function setUpCompose(about) {
  const showOptions = () => showKind(about.kinds[byId("kind").selectedIndex]);
  fill(
    byId("kind"),
    about.kinds.map((kind) => element("option", {}, kind.name)),
  );
  byId("kind").onchange = showOptions;
  showOptions();
  fields.reading = about.read_options.map(optionField);
  fill(
    byId("read-options"),
    fields.reading.map((field) => field.label),
  );
  byId("compose").onsubmit = (event) => {
    event.preventDefault();
    layOut();
  };
  byId("source").oninput = () => hold(null);
  byId("source").onkeydown = (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) layOut();
  };
  byId("sidebar").onclick = () => setFolded(!byId("compose").parentElement.hidden);
  byId("example").onclick = tryExample;
  byId("choose").onclick = () => byId("file").click();
  byId("file").onchange = () => take(byId("file").files[0]);
  if (about.scope === "write") acceptDrops();
}

/** Aim the form at a stored graph, unless it holds text that has not been sent. */
export function aimAt(name) {
  if (byId("name").value === name) return;
  if (byId("source").value && byId("source").value !== sentText) return;
  byId("name").value = name;
  byId("source").value = "";
  fill(byId("compose-notes"));
  hold(null);
}

/** Give a large graph the sidebar's room, unless a note there is still to be read. */
export function foldSidebar(isFolded = true) {
  setFolded(isFolded && !byId("compose-notes").hasChildNodes());
}

function setFolded(isFolded) {
  byId("compose").parentElement.hidden = isFolded;
  byId("sidebar").ariaExpanded = String(!isFolded);
}

function showKind(kind) {
  fields.job = kind.options.map(optionField);
  const isMain = ({ name }) => MAIN_OPTIONS.includes(name) || (kind.exact && name === "time_limit");
  const labels = (main) => fields.job.filter((f) => isMain(f) === main).map((f) => f.label);
  fill(byId("main-options"), labels(true));
  fill(byId("more-options"), labels(false));
}

function acceptDrops() {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      if (!hasFiles(event)) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") take(event.dataTransfer.files[0]);
    });
  }
}

function hold(chosen) {
  file = chosen;
  byId("file-name").textContent = chosen?.name ?? "";
}

function take(chosen) {
  if (!chosen) return;
  hold(chosen);
  byId("file").value = byId("source").value = "";
  byId("name").value = chosen.name.replace(/(?<=.)\.\w+(\.gz)?$/, "");
  if (byId("view-drawing").hidden) goTo({});
  foldSidebar(false);
  layOut({ onlyIfSmall: true });
}

function tryExample() {
  hold(null);
  byId("source").value = EXAMPLE;
  byId("name").value = "example";
  layOut();
}

/**
 * Without text or a file, the job runs on the stored graph of that name. With `onlyIfSmall`, a
 * large graph gets no job and opens on its overview.
 */
async function layOut({ onlyIfSmall = false } = {}) {
  const notes = fill(byId("compose-notes"));
  const graph = byId("name").value.trim() || "untitled";
  const text = byId("source").value;
  byId("lay-out").disabled = true;
  try {
    const options = valuesOf(fields.job);
    const kind = byId("kind").value;
    const revision = (file || text.trim()) && (await upload(graph, text, notes));
    if (!revision && !byId("name").value) throw new Error("Paste a graph, or choose a file.");
    const opensOverview = onlyIfSmall && kind === "layered" && isLarge(revision);
    const job = !opensOverview && (await send("POST", "jobs", { graph, kind, options }));
    byId("name").value = graph;
    sentText = text;
    goTo(job ? { job: job.id } : { graph, ...forOverview(options) });
  } catch (error) {
    notes.querySelector("progress")?.remove();
    notes.append(errorNote(error.message));
  } finally {
    byId("lay-out").disabled = false;
  }
}

/** A view is drawn afresh, so it continues no earlier layout. */
function forOverview({ stable, improve, ...options }) {
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== false));
}

async function upload(graph, text, notes) {
  const query = { ...valuesOf(fields.reading), filename: file?.name.slice(-200) ?? "text" };
  const sending = { method: "POST", query, body: file ?? text };
  fill(notes, file && element("progress", { ariaLabel: "Reading the file" }));
  const revision = await (await request(`${graphPath(graph)}/revisions`, sending)).json();
  fill(notes, revision.warnings.map(warningNote));
  return revision;
}
