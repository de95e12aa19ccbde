import { formatNumber } from "../../charts/assets/numbers.js";

const CAUSES = {
  start: "the start",
  timer: "the timer",
  overdue: "an overdue run",
  dispatch: "dispatch",
  refinement: "further search",
};

/** The headline figures, as [name, value, tone]. */
export function headlines({ chart, activities, orders_late, orders_completed }) {
  const open = chart.orders.filter((order) => order.expected);
  const trouble = (name, count, tone) => [name, formatNumber(count), count ? tone : ""];
  return [
    ["Open orders", formatNumber(open.length)],
    trouble("Late", orders_late, "warning"),
    trouble("Blocked", open.filter((order) => order.blocked !== null).length, "bad"),
    ["Completed", formatNumber(orders_completed)],
    trouble("Units down", activities.filter(([, activity]) => activity === "down").length, "bad"),
  ];
}

function changeStory({ time, cause, changes }, times) {
  const reason = CAUSES[cause.type] ?? cause.type.replaceAll("_", " ");
  const counts = ["added", "removed", "moved", "shifted"]
    .filter((change) => changes[change])
    .map((change) => `${formatNumber(changes[change])} ${change}`);
  return `Last changed at ${times.moment(time)}, after ${reason}: ${counts.join(", ")}.`;
}

/** Which plan this is, and why it last changed. */
export function planStory({ plan, last_change, undrawn }, times) {
  if (!plan) return "No plan yet.";
  return [
    `Plan ${plan.version} (${plan.status}).`,
    last_change ? changeStory(last_change, times) : "",
    undrawn ? `Its last ${formatNumber(undrawn)} runs are not drawn.` : "",
  ].join(" ");
}
