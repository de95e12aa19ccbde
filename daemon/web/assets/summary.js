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

/** What led to the plan, and how it differs from the one before. */
export function planStory({ plan, undrawn }) {
  if (!plan) return "No plan yet.";
  const cause = CAUSES[plan.cause.type] ?? plan.cause.type.replaceAll("_", " ");
  const changes = ["added", "removed", "moved", "shifted"]
    .filter((change) => plan.changes[change])
    .map((change) => `${formatNumber(plan.changes[change])} ${change}`);
  return [
    `Plan ${plan.version} (${plan.status}), after ${cause}: ${changes.join(", ") || "no change"}.`,
    undrawn ? `Its last ${formatNumber(undrawn)} runs are not drawn.` : "",
  ].join(" ");
}
