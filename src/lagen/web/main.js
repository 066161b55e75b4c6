// Starts the page, shows the tab that the address names, and keeps it fresh.

import { forgetToken, get, pause } from "./api.js";
import { setUpCompose } from "./compose.js";
import { byId, reporting } from "./dom.js";
import { refreshGraphs, refreshJobs, refreshSchedules } from "./listings.js";
import { currentPlace, linkTo } from "./places.js";
import { Workspace } from "./workspace.js";

const REFRESH_MS = 2500;
const TABS = ["drawing", "jobs", "schedules"];

const currentTab = () => TABS.find((tab) => tab === currentPlace().view) ?? "drawing";

async function refresh(workspace) {
  const ofTab = {
    drawing: () => workspace.refresh(),
    jobs: refreshJobs,
    schedules: refreshSchedules,
  };
  await Promise.all([refreshGraphs(workspace.graph), ofTab[currentTab()]()]);
}

async function navigate(workspace) {
  for (const tab of TABS) {
    byId(`view-${tab}`).hidden = tab !== currentTab();
    byId(`tab-${tab}`).ariaCurrent = tab === currentTab() ? "page" : null;
  }
  if (currentTab() === "drawing") await workspace.open(currentPlace());
  else byId("tab-drawing").href = linkTo(workspace.leave());
  await refresh(workspace);
}

function focusSearch(event) {
  if (event.key !== "/" || event.target.matches("input, textarea, select")) return;
  event.preventDefault();
  byId("search").focus();
}

async function start() {
  const about = await get("about");
  document.body.classList.toggle("read-only", about.scope === "read");
  Object.assign(byId("forget-token"), { hidden: !about.needs_token, onclick: forgetToken });
  setUpCompose(about);
  const workspace = new Workspace(about);
  const onMove = reporting(() => navigate(workspace));
  addEventListener("hashchange", onMove);
  addEventListener("keydown", focusSearch);
  onMove();
  for (;;) {
    await pause(REFRESH_MS);
    if (!document.hidden) await reporting(refresh)(workspace);
  }
}

reporting(start)();
