import { html, nothing } from "./dom.js";
import { formatNumber } from "./numbers.js";

const MOST_ORDERS_LISTED = 300;

function lateness({ due, deadline, completed }) {
  if (completed === null) return 0;
  return Math.max(completed - Math.min(due ?? Infinity, deadline ?? Infinity), 0);
}

/** Trouble first, then what comes next, then what is done with the latest first. */
function urgency(order) {
  if (order.completed === null) return [order.blocked === null ? 2 : 0, 0];
  if (!order.expected) return [4, -order.completed];
  return [lateness(order) ? 1 : 3, order.completed];
}

function verdict(order, times) {
  if (order.held) return ["warning", "⊘ held"];
  if (order.blocked !== null) return ["bad", "■ blocked"];
  if (order.completed === null) return ["", order.expected ? "not planned" : "not completed"];
  const late = lateness(order) ? `${times.span(lateness(order))} late` : null;
  if (order.completed > (order.deadline ?? Infinity)) {
    return ["bad", `■ ${times.span(order.completed - order.deadline)} past its deadline`];
  }
  if (!order.expected) return late ? ["warning", `✓ done, ${late}`] : ["", "✓ done"];
  if (late) return ["warning", `▲ ${late}`];
  return ["good", (order.due ?? order.deadline) === null ? "planned" : "on time"];
}

/** On a live chart an open order can be chosen. */
function nameOf({ id, runs }, chosen) {
  if (!runs) return id;
  return html("button", { type: "button", value: id, "aria-pressed": id === chosen }, id);
}

function orderRows(order, times, chosen) {
  const [tone, text] = verdict(order, times);
  const point = (time) => html("td", { class: "figure" }, time === null ? "–" : times.point(time));
  const row = html(
    "tr",
    {},
    html("th", { scope: "row" }, nameOf(order, chosen)),
    html("td", {}, `${formatNumber(order.quantity)} × ${order.product}`),
    point(order.due ?? order.deadline),
    point(order.completed),
    html("td", {}, html("span", { class: `badge ${tone}` }, text)),
  );
  if (order.blocked === null) return [row];
  return [row, html("tr", { class: "reason" }, html("td", { colspan: 5 }, order.blocked))];
}

export function orderTable(orders, times, { limit = MOST_ORDERS_LISTED, chosen = null }) {
  if (orders.length === 0) return nothing("No orders.");
  const listed = orders
    .map((order) => [...urgency(order), order])
    .sort((a, b) => a[0] - b[0] || a[1] - b[1])
    .slice(0, limit)
    .flatMap(([, , order]) => orderRows(order, times, chosen));
  const column = (name, style = "") => html("th", { scope: "col", class: style }, name);
  const columns = [
    column("Order"),
    column("Product"),
    column("Due", "figure"),
    column("Completion", "figure"),
    column("State"),
  ];
  return html(
    "table",
    {},
    orders.length > limit ? html("caption", {}, `and ${orders.length - limit} more`) : null,
    html("thead", {}, html("tr", {}, columns)),
    html("tbody", {}, listed),
  );
}
