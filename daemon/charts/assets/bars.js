// What one bar looks like. Each kind and state has a sign and an outline or pattern of its own.

import { svg } from "./dom.js";

export const LANE_HEIGHT = 30;
const COLOURS = 10;
const LETTER_WIDTH = 6.7;
const INSETS = { run: 3, changeover: 5, held: 7, downtime: 0 };

export const SIGNS = {
  done: "✓",
  running: "►",
  overdue: "!",
  paused: "‖",
  commanded: "◆",
  failed: "✕",
  changeover: "↻",
  held: "◷",
  downtime: "▼",
};

export function colourClass(group) {
  return `colour-${group % COLOURS}`;
}

/** The patterns that gantt.css fills bars with. */
export function patterns() {
  const stripes = (id, angle, gap) =>
    svg(
      "pattern",
      { id, width: gap, height: gap, patternUnits: "userSpaceOnUse", patternTransform: `rotate(${angle})` },
      svg("rect", { width: gap, height: gap }),
      svg("line", { x1: 1, x2: 1, y2: gap }),
    );
  return svg("defs", {}, stripes("changeover-stripes", -45, 5), stripes("downtime-stripes", 45, 8));
}

/** The shape of a bar in a box of {x, y, width, height}, and its label if there is room. */
export function barElements(bar, group, box) {
  const classes = [bar.kind, bar.progress, bar.assists && "assists", group >= 0 && colourClass(group)]
    .filter(Boolean)
    .join(" ");
  const inset = INSETS[bar.kind];
  const shape = svg("rect", {
    class: `bar ${classes}`,
    x: box.x.toFixed(1),
    y: box.y + inset,
    width: Math.max(box.width - 1, 1.5).toFixed(1),
    height: box.height - 2 * inset,
    rx: bar.kind === "downtime" || box.width < 8 ? 0 : 3,
  });
  const left = Math.max(box.x, 0) + 4;
  const text = fittedLabel(bar, Math.floor((box.x + box.width - left - 2) / LETTER_WIDTH));
  if (!text) return [shape];
  const position = { x: left.toFixed(1), y: box.y + box.height / 2 + 4 };
  return [shape, svg("text", { class: `label ${classes}`, ...position }, text)];
}

function fittedLabel(bar, room) {
  const sign = SIGNS[bar.kind] ?? SIGNS[bar.progress];
  const letters = [...(sign ? `${sign} ${bar.label}` : bar.label)];
  if (letters.length <= room) return letters.join("");
  if (room >= (sign ? 5 : 3)) return `${letters.slice(0, room - 1).join("")}…`;
  return room >= 1 ? sign : undefined;
}
