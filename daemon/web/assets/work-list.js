// One unit's next runs, for a tablet or for paper.

import { byId, html, nothing, setContent } from "../../charts/assets/dom.js";
import { Times } from "../../charts/assets/times.js";

const POLL_MILLISECONDS = 1000;
const PATIENCE_MILLISECONDS = 5000;
const MOST_ORDERS_NAMED = 6;

const unit = new URLSearchParams(location.search).get("unit");

function description(work) {
  if (!work.task) return [work.wash ? "Wash" : `Changeover to ${work.family}`];
  const details = [
    work.size && `size ${work.size.toLocaleString("en", { maximumFractionDigits: 6 })}`,
    work.unit !== unit && `on ${work.unit}`,
    ...Object.entries(work.from).map(([material, source]) => `${material} from ${source}`),
  ].filter(Boolean);
  return [work.task, details.length ? html("small", {}, details.join(", ")) : null];
}

function orders({ for: ids = [] }) {
  const more = ids.length - MOST_ORDERS_NAMED;
  return ids.slice(0, MOST_ORDERS_NAMED).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

function row(work, times) {
  const until = html("small", {}, `to ${times.point(work.end)}`);
  const stage = [work.stage, work.pinned && "pinned"].filter(Boolean).join(", ");
  return html(
    "tr",
    { class: `${work.stage} ${work.task ? "run" : "cleaning"}` },
    html("td", { class: "time" }, times.point(work.start), until),
    html("th", { scope: "row" }, description(work)),
    html("td", {}, orders(work)),
    html("td", {}, stage, html("small", {}, work.id)),
    html("td", { class: "tick" }, "☐"),
  );
}

function workTable(view) {
  if (unit === null) return nothing("Choose a unit.");
  if (view.work === null) return nothing("There is no such unit.");
  if (view.work.length === 0) return nothing(view.plan ? "Nothing is planned." : "No plan yet.");
  const times = new Times(view, true);
  const heading = (name, style = "") => html("th", { scope: "col", class: style }, name);
  const headings = ["Start", "Work", "For", "State"].map((name) => heading(name));
  return html(
    "table",
    {},
    html("thead", {}, html("tr", {}, headings, heading("Done", "tick"))),
    html("tbody", {}, view.work.map((work) => row(work, times))),
  );
}

/** On paper there is no today, so this has the whole date. */
function planLine({ plant, plan, calendar }) {
  if (!plan) return plant;
  const format = { dateStyle: "medium", timeStyle: "short", timeZone: calendar.timezone };
  const made = new Date(plan.time).toLocaleString("en-GB", format);
  return `${plant} · plan ${plan.version} of ${made} (${calendar.timezone})`;
}

function unitLink(name) {
  const current = name === unit ? { "aria-current": "page" } : {};
  return html("a", { href: `?${new URLSearchParams({ unit: name })}`, ...current }, name);
}

function show(view) {
  byId("unit").textContent = document.title = unit ?? "Work lists";
  byId("plan").textContent = planLine(view);
  setContent(byId("work"), workTable(view));
  setContent(byId("units"), html("div", {}, view.units.map(unitLink)));
}

async function poll() {
  let problem = "the daemon does not answer";
  try {
    const signal = AbortSignal.timeout(PATIENCE_MILLISECONDS);
    const view = await (await fetch(`api/work-list${location.search}`, { signal })).json();
    show(view);
    problem = view.problem;
  } catch (error) {
    if (byId("alarm").hidden) console.warn(error);
  }
  const warning = problem ? `This list may be out of date: ${problem}.` : "";
  if (byId("alarm").textContent !== warning) byId("alarm").textContent = warning;
  byId("alarm").hidden = !problem;
  setTimeout(poll, POLL_MILLISECONDS);
}

byId("print").addEventListener("click", () => print());
poll();
