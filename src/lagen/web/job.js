// The card that shows a job's progress, bounds and messages.

import { getBlob, isActive, send } from "./api.js";
import {
  badge,
  button,
  byId,
  closeButton,
  element,
  errorNote,
  fill,
  image,
  number,
  showFigure,
  warningNote,
} from "./dom.js";
import { goTo } from "./places.js";

export function describeBounds({ lower, upper, optimal }) {
  return optimal
    ? `${number(upper)}, proved optimal`
    : `between ${number(lower)} and ${number(upper)}`;
}

export function describeProgress(job) {
  if (job.state === "queued") return "waiting for a worker";
  if (job.state === "running") return job.cancel_requested ? "stopping" : (job.phase ?? "starting");
  if (job.reused) return "reused a stored result";
  const seconds = (new Date(job.finished_at) - new Date(job.started_at)) / 1000;
  return job.started_at && `after ${seconds.toFixed(seconds < 10 ? 2 : 0)} s`;
}

/** Return the buttons that fit the job's state. `after` is called once one has acted. */
export function jobButtons(job, after) {
  const offer = (text, action) =>
    button(text, () => send("POST", `jobs/${job.id}/${action}`).then(() => after(action)), {
      className: "writes",
    });
  if (isActive(job)) return [offer("Cancel", "cancel")];
  if (job.state !== "succeeded") return [offer("Retry", "retry")];
  return job.bounds?.optimal === false && !job.reused ? [offer("Go on", "retry")] : [];
}

export class JobCard {
  #card = byId("job");
  #builtFor = null;

  /** A job that went well and has nothing to add to its drawing needs no card. */
  show(job) {
    const isPlain =
      job?.state === "succeeded" && !job.bounds && job.warnings.length === 0 && !job.layout_deleted;
    this.#card.hidden = !job || isPlain;
    if (this.#card.hidden) return;
    const situation = `${job.id} ${job.state} ${Boolean(job.bounds)}`;
    // Buttons stay in place while the progress changes, or a click could fall between two.
    if (this.#builtFor !== situation) this.#rebuild(job, situation);
    fill(
      this.#card.querySelector(".status"),
      element("p", {}, `${job.kind}: ${describeProgress(job) ?? "never started"}`),
      job.state === "running" && element("progress", job.progress ? { value: job.progress } : {}),
      job.bounds && element("p", {}, "Optimum: ", element("b", {}, describeBounds(job.bounds))),
      job.layout_deleted && warningNote("Its layout has been deleted."),
      job.error && errorNote(job.error),
      job.warnings.map(warningNote),
    );
  }

  #rebuild(job, situation) {
    this.#builtFor = situation;
    const close = !isActive(job) && closeButton(() => this.show(null));
    fill(
      this.#card,
      element(
        "div",
        { className: "heading" },
        element("h1", {}, `Job ${job.id}`),
        badge(job.state),
        close,
      ),
      element("div", { className: "status", role: "status" }),
      jobButtons(job, (action) => action === "retry" && goTo({ job: job.id })),
      job.bounds && button("Bounds over time", () => showBounds(job)),
    );
  }
}

async function showBounds(job) {
  const chart = await getBlob(`jobs/${job.id}/bounds/chart`);
  showFigure("Bounds over time", image(chart, "The lower bound and the best solution over time"));
}
