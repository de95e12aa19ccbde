import { costPlot, tracePlot } from "../../charts/assets/costs.js";
import { byId, definitions, setContent } from "../../charts/assets/dom.js";
import { Gantt } from "../../charts/assets/gantt.js";
import { formatNumber, formatSeconds } from "../../charts/assets/numbers.js";
import { orderTable } from "../../charts/assets/orders.js";
import { showAlarms } from "./alarms.js";
import { choiceStory } from "./choice.js";
import { Connection } from "./connection.js";
import { durationTable } from "./durations.js";
import { noticeList } from "./notices.js";
import { headlines, planStory } from "./summary.js";
import { tankList } from "./tanks.js";

const TICK_MILLISECONDS = 100;

let view = null;
let gantt = null;
let chosen = null;

function showView(newView) {
  view = newView;
  // On a plant that is sped up, the wall clock says little.
  const onClock = view.chart.calendar.speed === 1;
  gantt ??= new Gantt(byId("gantt"), { live: true, onClock, timesChanged: showPanels });
  gantt.show(view.chart, new Map(view.activities));
  showPanels();
  byId("content").hidden = false;
}

function showPanels() {
  const times = gantt.times;
  byId("facts").replaceChildren(...definitions(headlines(view)));
  byId("story").textContent = planStory(view, times);
  showOrders();
  setContent(byId("tanks"), tankList(view.tanks));
  setContent(byId("notices"), noticeList(view.notices, times));
  byId("disagreements").hidden = view.durations.length === 0;
  setContent(byId("durations"), durationTable(view.durations, times));
  byId("search").replaceChildren(
    costPlot("Plan by plan", view.costs, (time) => times.point(time)),
    tracePlot("Latest search", view.chart),
  );
}

function showOrders() {
  const order = view.chart.orders.find(({ id, runs }) => id === chosen && runs);
  gantt.mark(order?.runs);
  byId("choice").hidden = !order;
  setText("choice", order ? choiceStory(order) : "");
  // A new table would take the keyboard's focus away.
  const buttons = () => [...byId("orders").querySelectorAll("button")];
  const focused = buttons().find((button) => button === document.activeElement)?.value;
  setContent(byId("orders"), orderTable(view.chart.orders, gantt.times, { chosen }));
  buttons()
    .find((button) => button.value === focused)
    ?.focus({ preventScroll: true });
}

function choose({ target }) {
  const id = target.closest("tr")?.querySelector("button")?.value;
  if (id === undefined) return;
  chosen = id === chosen ? null : id;
  showOrders();
  gantt.showMarked();
}

function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

function tick(connection) {
  showAlarms(connection);
  const { health, stale, silentSeconds } = connection;
  if (!health || stale) return;
  const speed = health.speed === 1 ? "" : ` at ${formatNumber(health.speed)}× speed`;
  const age =
    health.plan_age < 1 ? "just now" : `${formatSeconds(Math.floor(health.plan_age))} ago`;
  setText("plant", health.plant);
  setText("mode", `${health.dispatch ? "Dispatching" : "Advising"}${speed}`);
  setText("plan-age", health.plan_age === null ? "" : `Published ${age}.`);
  if (!gantt || !health.started) return;
  gantt.advanceTo(health.now + (silentSeconds * health.speed) / view.chart.seconds_per_time_unit);
}

byId("orders").addEventListener("click", choose);
const connection = new Connection(showView);
setInterval(() => tick(connection), TICK_MILLISECONDS);
