// The lists of graphs, jobs and schedules.

import { get, list, send } from "./api.js";
import {
  badge,
  button,
  byId,
  element,
  errorNote,
  figure,
  fill,
  moment,
  number,
  plural,
  reporting,
  tableRows,
} from "./dom.js";
import { describeBounds, describeProgress, jobButtons } from "./job.js";
import { linkTo } from "./places.js";

const PAGE = 50;
const SECONDS = { d: 86400, h: 3600, m: 60, s: 1 };

/** Return a function that fetches a listing, and shows it anew only if it has changed. */
function listing(name, query, show) {
  let wanted = PAGE;
  let shown = null;
  let latest = 0;
  async function refresh(...context) {
    const turn = ++latest;
    const { items, hasMore } = await list(name, wanted, query());
    const state = JSON.stringify([items, context]);
    if (turn !== latest || state === shown) return;
    shown = state;
    show(items, ...context);
    const more = () => {
      wanted += PAGE;
      return refresh(...context);
    };
    Object.assign(byId(`more-${name}`), { hidden: !hasMore, onclick: reporting(more) });
  }
  return refresh;
}

function showTable(name, columns, items) {
  const none = element(
    "tr",
    {},
    element("td", { colSpan: Object.keys(columns).length }, `No ${name}.`),
  );
  fill(byId(name), tableRows(columns, items), items.length === 0 && none);
}

const link = (place, text) => element("a", { href: linkTo(place) }, text);
const graphLink = ({ graph }) => link({ graph }, graph);

function kindWithOptions({ kind, options }) {
  const given = Object.entries(options).map(([name, value]) => `${name}=${JSON.stringify(value)}`);
  return [kind, " ", element("small", {}, given.join(" ").replaceAll('"', "").slice(0, 120))];
}

export const refreshGraphs = listing(
  "graphs",
  () => ({}),
  (graphs, current) => {
    const entry = ({ name, nodes }) => {
      const properties = {
        href: linkTo({ graph: name }),
        ariaCurrent: name === current ? "true" : null,
      };
      const size = element("small", {}, `${number(nodes)} ${plural(nodes, "node")}`);
      return element("li", {}, element("a", properties, element("span", {}, name), size));
    };
    fill(byId("graphs"), graphs.length ? graphs.map(entry) : element("small", {}, "None yet."));
    fill(
      byId("graph-names"),
      graphs.map(({ name }) => element("option", { value: name })),
    );
  },
);

const JOB_COLUMNS = {
  Job: (job) => link({ job: job.id }, `#${job.id}`),
  Graph: (job) => [graphLink(job), " ", element("small", {}, `r${job.revision}`)],
  Kind: kindWithOptions,
  State: (job) => badge(job.state),
  Progress: (job) => job.error ?? describeProgress(job),
  Bounds: (job) => job.bounds && describeBounds(job.bounds),
  Submitted: (job) => moment(job.created_at),
  "": (job) => jobButtons(job, refreshJobs),
};

const refreshJobTable = listing(
  "jobs",
  () => ({ state: byId("job-state").value }),
  (jobs) => showTable("jobs", JOB_COLUMNS, jobs),
);

export async function refreshJobs() {
  const [{ queues }] = await Promise.all([get("status"), refreshJobTable()]);
  const total = (field) => Object.values(queues).reduce((sum, queue) => sum + queue[field], 0);
  const counts = { "waiting job": "queued", "running job": "running", "worker slot": "slots" };
  fill(
    byId("service"),
    Object.entries(counts).map(([noun, field]) => figure(total(field), noun)),
  );
}

const SCHEDULE_COLUMNS = {
  Graph: graphLink,
  Kind: kindWithOptions,
  When: ({ cron, timezone, every }) =>
    cron
      ? [element("code", {}, cron), " ", element("small", {}, timezone)]
      : `every ${interval(every)}`,
  State: ({ paused }) => badge(paused ? "paused" : "active"),
  "Next run": (schedule) => moment(schedule.next_run_at),
  "Last run": ({ last_outcome, last_error: error, last_job_id: job }) => [
    last_outcome,
    " ",
    job && link({ job }, `#${job}`),
    error && errorNote(error),
  ],
  "": scheduleButtons,
};

export const refreshSchedules = listing(
  "schedules",
  () => ({}),
  (schedules) => showTable("schedules", SCHEDULE_COLUMNS, schedules),
);

function interval(seconds) {
  const [unit, size] = Object.entries(SECONDS).find(([, size]) => seconds % size === 0) ?? ["s", 1];
  return `${seconds / size} ${unit === "m" ? "min" : unit}`;
}

function scheduleButtons({ id, graph, paused }) {
  const change = (method, action) =>
    send(method, `schedules/${id}${action}`).then(() => refreshSchedules());
  const toggle = () => change("POST", paused ? "/resume" : "/pause");
  const remove = () => confirm(`Remove this schedule of ${graph}?`) && change("DELETE", "");
  const writes = { className: "writes" };
  return [
    button("Run now", () => change("POST", "/run"), writes),
    button(paused ? "Resume" : "Pause", toggle, writes),
    button("Remove", remove, writes),
  ];
}

async function addSchedule(event) {
  event.preventDefault();
  const { graph, when, timezone, improve } = event.target.elements;
  const [, amount, unit] = when.value.match(/^\s*([\d.]+)\s*([dhms]?)(?:in)?\s*$/) ?? [];
  const timing = amount
    ? { every: amount * SECONDS[unit || "s"] }
    : { cron: when.value, timezone: timezone.value || "UTC" };
  await send("POST", "schedules", {
    graph: graph.value,
    options: { improve: improve.checked },
    ...timing,
  });
  when.value = "";
  await refreshSchedules();
}

byId("job-state").onchange = reporting(refreshJobs);
byId("new-schedule").onsubmit = reporting(addSchedule);
byId("new-schedule").elements.timezone.value = Intl.DateTimeFormat().resolvedOptions().timeZone;
