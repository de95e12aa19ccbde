import { BarView, INSETS, coloured } from "./bars.js";
import { html, svg } from "./dom.js";

const MOST_GROUPS_NAMED = 10;
const ALWAYS_WHEN_LIVE = ["done", "running", "planned"];
const STATES = ["done", "running", "overdue", "paused", "commanded", "planned", "failed"];
const PINNED = { kind: "run", pinned: true };
const KINDS = {
  changeover: "changeover",
  wash: "wash",
  pause: "pause",
  held: "held batch",
  transfer: "transfer",
  hold: "held order",
  downtime: "downtime",
  closed: "closed",
  short: "part of a pool away",
};

function legendEntry(bar, name) {
  const inset = INSETS[bar.kind];
  const box = { x: 1, y: 1 - inset, width: 22, height: 16 + 2 * inset };
  const shapes = new BarView({ label: "", ...bar }).place(box);
  return html("li", {}, svg("svg", { width: 23, height: 18, "aria-hidden": true }, shapes), name);
}

/** The items of a legend for what the chart holds. */
export function legendEntries(chart, live) {
  const present = new Set(chart.bars.flatMap((bar) => [bar.kind, bar.progress]));
  const states = STATES.filter(
    (state) => present.has(state) || (live && ALWAYS_WHEN_LIVE.includes(state)),
  );
  const groups = new Map(Object.values(chart.recipes).map(({ group }) => [group.name, group]));
  return [
    ...states.map((progress) => legendEntry({ kind: "run", progress }, progress)),
    ...(chart.bars.some((bar) => bar.pinned) ? [legendEntry(PINNED, "pinned")] : []),
    ...Object.entries(KINDS)
      .filter(([kind]) => present.has(kind))
      .map(([kind, name]) => legendEntry({ kind }, name)),
    ...(groups.size > MOST_GROUPS_NAMED ? [] : [...groups.values()]).map((group) =>
      html("li", {}, coloured(html("span", { class: "swatch" }), group), group.name),
    ),
  ];
}
