// The drawing tab: which graph is shown, and which of its jobs, layouts, stages or views.

import { get, graphPath, isActive, send, watch } from "./api.js";
import { ChangesCard } from "./changes.js";
import { aimAt, foldSidebar } from "./compose.js";
import { button, byId, fill, number, reporting } from "./dom.js";
import { Explorer } from "./explorer.js";
import { Inspector } from "./inspector.js";
import { JobCard } from "./job.js";
import { Paper } from "./paper.js";
import { goTo, notePlace } from "./places.js";
import { SearchBox, findInGraph, findInPicture } from "./search.js";
import { Timeline } from "./timeline.js";
import { showToolbar } from "./toolbar.js";
import { OVERVIEW_NODES, isEmpty, isLarge, opening, selecting, viewIn } from "./views.js";

const WELCOME = "Paste a graph, drop a file on this page, or pick a stored graph.";

export class Workspace {
  graph = null;
  #info = null;
  #layout = null;
  #job = null;
  #stage = null;
  #stages = [];
  #showsChanges = false;
  #formats;
  #paper = new Paper();
  #inspector = new Inspector(this.#paper.viewer, {
    explore: (selection) => this.#explore(selection),
    open: (group) => this.#pick(group),
  });
  #explorer = new Explorer(this.#paper, this.#inspector);
  #changes = new ChangesCard(this.#paper.viewer, () => this.#toggleChanges());
  #card = new JobCard();
  #timeline = new Timeline((layout) => this.#choose(layout));
  // A later choice aborts the requests of an earlier one.
  #visit = new AbortController();
  #following = new AbortController();

  constructor(about) {
    this.#formats = about.output_formats;
    this.#paper.onPick = (node) => this.#pick(node);
    const find = (text, signal) => this.#find(text, signal);
    new SearchBox(byId("search").parentElement, find, (id) => this.#goToNode(id));
    byId("pin").onclick = reporting(() => this.#togglePin());
    byId("changes").onclick = reporting(() => this.#toggleChanges());
    byId("show-whole").onclick = reporting(() => this.#showWhole());
    byId("show-overview").onclick = () =>
      this.#explore(isLarge(this.#info) ? {} : { overview: OVERVIEW_NODES });
  }

  /** Show a job, a layout or a view. A graph alone means its latest layout, or its overview. */
  async open(place) {
    this.leave();
    const { signal } = (this.#visit = new AbortController());
    const job = place.job && (await get(`jobs/${Number(place.job)}`, {}, signal));
    const graph = job?.graph ?? place.graph ?? null;
    const isNew = graph !== this.graph || graph === null;
    if (isNew) this.#reset(graph);
    if (graph === null) return;
    const [info, layout] = await Promise.all([
      get(graphPath(graph), {}, signal),
      place.layout && get(`layouts/${Number(place.layout)}/info`, {}, signal),
    ]);
    await this.#timeline.load(graph, layout?.view, signal);
    [this.#info, this.#showsChanges] = [info, "changes" in place];
    if (job) return this.#follow(job, signal);
    const view = viewIn(place);
    const whole = layout || (this.#wantsLatest(view) && this.#timeline.latest);
    if (whole) return this.#showLayout(whole);
    if (isNew && isLarge(info)) foldSidebar();
    await this.#showView(view);
  }

  /** Stop all work, and return the place to come back to. */
  leave() {
    for (const controller of [this.#visit, this.#following]) controller.abort();
    this.#paper.stop();
    this.#timeline.stop();
    if (this.#job && isActive(this.#job)) return { job: this.#job.id };
    return { graph: this.graph, layout: this.#layout?.id, ...this.#explorer.view };
  }

  /** Take up what others have stored. Whoever looks at the latest goes on doing so. */
  async refresh() {
    const { signal } = this.#visit;
    if (this.#explorer.view) {
      const info = await get(graphPath(this.graph), {}, signal);
      const isRevised = info.revision !== this.#info.revision;
      this.#info = info;
      if (isRevised) await this.#showView(this.#explorer.view);
    }
    if (!this.graph || !(await this.#timeline.isBehind(signal))) return;
    const wasLatest =
      this.#wantsLatest(this.#explorer.view) && this.#layout?.id === this.#timeline.latest?.id;
    await this.#timeline.reload();
    const isBusy = this.#stage || (this.#job && isActive(this.#job));
    if (wasLatest && !isBusy && this.#timeline.latest)
      await this.#showLayout(this.#timeline.latest);
  }

  /** A small graph is drawn as a view unasked only until it has a layout. */
  #wantsLatest(view) {
    return !view || (isEmpty(view) && !isLarge(this.#info));
  }

  #reset(graph) {
    this.graph = graph;
    this.#info = this.#layout = null;
    this.#showJob(null, []);
    this.#explorer.hide();
    this.#changes.hide();
    this.#paper.clear(graph === null ? WELCOME : "");
    this.#inspector.select(null);
    this.#timeline.clear();
    this.#showToolbar();
    byId("search").value = "";
    document.title = graph === null ? "Lagen" : `${graph} · Lagen`;
    if (graph === null) foldSidebar(false);
    else aimAt(graph);
  }

  async #showView(view) {
    this.#layout = this.#stage = null;
    this.#showJob(null, []);
    this.#changes.hide();
    this.#timeline.point(null);
    const showing = this.#explorer.show(this.#info, view);
    this.#showToolbar();
    const signal = await showing;
    this.#showToolbar();
    await this.#explorer.showPath(signal);
  }

  /** The options that lead from the stored layout to a view of the same revision. */
  get #viewOfLayout() {
    const { revision, view } = this.#layout ?? this.#job ?? this.#info;
    return { ...(revision !== this.#info.revision && { revision }), ...view };
  }

  #explore(selection) {
    if (this.#explorer.view) this.#explorer.select(selection);
    else goTo({ graph: this.graph, ...selecting(this.#viewOfLayout, selection) });
  }

  /** In a stored layout a click selects, since the user has asked for that drawing. */
  #pick(node) {
    if (this.#explorer.view) return this.#explorer.pick(node);
    if (node?.members) goTo({ graph: this.graph, ...opening(this.#viewOfLayout, node.id) });
    else this.#inspector.select(node);
    return Boolean(node?.members);
  }

  #goToNode(id) {
    if (this.#explorer.view) this.#explore({ around: id });
    else this.#inspector.goTo(id);
  }

  #find(text, signal) {
    if (this.#explorer.view) return findInGraph(this.#explorer.source, text, signal);
    return findInPicture(this.#paper.picture, text);
  }

  async #showWhole() {
    const { graph } = this;
    const { latest } = this.#timeline;
    if (latest) return goTo({ graph, layout: latest.id });
    const size = `${number(this.#info.nodes)} nodes and ${number(this.#info.edges)} edges`;
    if (isLarge(this.#info) && !confirm(`Lay out all ${size}? That can take long.`)) return;
    goTo({ job: (await send("POST", "jobs", { graph })).id });
  }

  /** Leaving a view for the history is a step that Back undoes. */
  async #choose(layout) {
    if (this.#explorer.view) history.pushState(null, "");
    await this.#showLayout(layout);
  }

  async #follow(first, visit) {
    const { signal } = (this.#following = new AbortController());
    let job = first;
    this.#stage = null;
    if (this.#explorer.view) {
      this.#explorer.hide();
      this.#paper.clear("");
      this.#inspector.select(null);
    } else if (!this.#layout) this.#paper.say("");
    this.#showToolbar();
    for await (const update of watch(job.id, signal)) {
      const mayHaveStages =
        job === first || update.phase !== job.phase || update.state !== job.state || update.bounds;
      job = update;
      this.#showJob(job, mayHaveStages ? await stagesOf(job.id, signal) : this.#stages);
    }
    if (job.layout_id === null) return;
    const layout = await get(`layouts/${job.layout_id}/info`, {}, visit);
    await this.#timeline.load(this.graph, layout.view, visit);
    await this.#showLayout(layout);
  }

  async #showLayout(layout) {
    this.#following.abort();
    if (this.#explorer.view) this.#paper.viewer.fit();
    this.#explorer.hide();
    this.#layout = layout;
    this.#stage = null;
    this.#timeline.point(layout);
    const signal = await this.#loadLayout();
    if (layout.job_id === null) return this.#showJob(null, []);
    const job = get(`jobs/${layout.job_id}`, {}, signal);
    this.#showJob(...(await Promise.all([job, stagesOf(layout.job_id, signal)])));
  }

  async #loadLayout() {
    const layout = this.#layout;
    const isView = !isEmpty(layout.view ?? {});
    this.#notePlace();
    const signal = await this.#load(pictureOf(layout), layout.revision, isView);
    await this.#showChanges();
    return signal;
  }

  async #showStage(name) {
    this.#stage = name;
    this.#showStages();
    if (name) await this.#load(`jobs/${this.#job.id}/stages/${name}`, this.#job.revision);
    else await this.#loadLayout();
  }

  async #load(path, revision, isView = false) {
    const leavesRoom = this.#showsChanges;
    this.#changes.hide();
    const signal = await this.#paper.load(path, { isView, leavesRoom });
    this.#inspector.show({ graph: this.graph, revision });
    this.#showToolbar();
    return signal;
  }

  #notePlace() {
    const { graph, id } = this.#layout;
    notePlace({ graph, layout: id, changes: this.#showsChanges || null });
  }

  async #toggleChanges() {
    if (!this.#layout)
      return goTo({ graph: this.graph, layout: this.#timeline.latest.id, changes: true });
    this.#showsChanges = !this.#showsChanges;
    if (this.#stage) return this.#showStage(null);
    this.#notePlace();
    this.#inspector.select(null);
    this.#paper.viewer.leaveRoom(this.#showsChanges);
    this.#showToolbar();
    await this.#showChanges();
  }

  async #showChanges() {
    const { previous } = this.#timeline;
    if (!this.#showsChanges || !previous || !this.#paper.picture) return this.#changes.hide();
    await this.#changes.show(previous.id, this.#layout.id);
  }

  #showJob(job, stages) {
    const isSame = job?.id === this.#job?.id && job?.state === this.#job?.state;
    const haveChanged = !isSame || stages.length !== this.#stages.length;
    [this.#job, this.#stages] = [job, stages];
    this.#card.show(job);
    if (haveChanged || job?.layout_id) this.#showStages();
  }

  #showStages() {
    const step = (name, text, title) =>
      button(text, () => this.#showStage(name), {
        title,
        ariaPressed: String(name === this.#stage),
      });
    const hadFocus = byId("stages").contains(document.activeElement);
    fill(
      byId("stages"),
      this.#stages.map(({ name, seconds }) => step(name, name, `${seconds.toFixed(3)} s`)),
      this.#layout && this.#layout.id === this.#job?.layout_id && step(null, "result", ""),
    ).hidden = this.#stages.length === 0;
    if (hadFocus) byId("stages").querySelector("[aria-pressed=true]")?.focus();
  }

  #showToolbar() {
    const layout = this.#layout;
    const isView = Boolean(this.#explorer.view);
    const file = isView
      ? { ...this.#explorer.address, name: this.#explorer.fileName }
      : layout && { path: `layouts/${layout.id}`, name: `${layout.graph}-${layout.id}` };
    const formats = layout?.kind === "one-sided" ? ["json", "sol"] : this.#formats;
    const { graph } = this;
    const { picture } = this.#paper;
    showToolbar({ graph, info: this.#info, picture, layout, isView, file, formats });
    byId("changes").ariaPressed = String(this.#showsChanges && !isView);
  }

  async #togglePin() {
    const layout = this.#layout;
    this.#layout = await send(layout.pinned ? "DELETE" : "PUT", `layouts/${layout.id}/pin`);
    this.#showToolbar();
    await this.#timeline.reload();
  }
}

/** The result of a one-sided job is only an order, which its last solution shows. */
function pictureOf({ id, kind, job_id: job }) {
  return kind === "one-sided" && job ? `jobs/${job}/stages/solution` : `layouts/${id}`;
}

async function stagesOf(jobId, signal) {
  return (await get(`jobs/${jobId}/stages`, {}, signal)).items;
}
