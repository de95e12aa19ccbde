import { formatNumber } from "../../charts/assets/numbers.js";

/** What stands under the chart while an order is chosen. */
export function choiceStory({ id, blocked, wait, runs, on_time_chance: chance }) {
  if (blocked !== null) return `Order ${id} is blocked: ${blocked}.`;
  const marked = {
    0: "No run is for it.",
    1: "Its run is marked.",
  }[runs.length];
  return [
    `Order ${id} ${wait ?? "waits for nothing but its own runs"}.`,
    marked ?? `Its ${formatNumber(runs.length)} runs are marked.`,
    ...(chance == null ? [] : [`Its chance of being on time is ${Math.round(chance * 100)}%.`]),
  ].join(" ");
}
