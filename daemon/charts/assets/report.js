// The page that `solve --gantt` and `replay --report` write.

import { tracePlot } from "./costs.js";
import { byId, definitions } from "./dom.js";
import { Gantt } from "./gantt.js";
import { orderTable } from "./orders.js";

function showReport(chart) {
  const listOrders = () =>
    byId("orders").replaceChildren(orderTable(chart.orders, gantt.times, { limit: Infinity }));
  const gantt = new Gantt(byId("gantt"), { live: false, onClock: false, timesChanged: listOrders });
  gantt.show(chart);
  listOrders();
  byId("facts").replaceChildren(...definitions(chart.facts));
  byId("search").hidden = chart.trace.length === 0;
  byId("trace").replaceChildren(tracePlot("Improvements", chart));
}

showReport(JSON.parse(byId("chart").textContent));
