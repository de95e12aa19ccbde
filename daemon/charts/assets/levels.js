// The level of each tank over time, in rows under the units.

import { html, svg } from "./dom.js";
import { formatNumber } from "./numbers.js";

export const TANK_HEIGHT = 34;
const TANK_INSET = 4;

/** The index of the step that holds at a time; -1 before the first. */
function stepAt(steps, time) {
  let [low, high] = [0, steps.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (steps[middle][0] <= time) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

export function tankLabel({ material, capacity, top }) {
  const label = html(
    "div",
    { class: "tank" },
    html("span", { class: "name", title: material }, material),
    html("span", { class: "scale" }, `${capacity === top ? "of" : "to"} ${formatNumber(top)}`),
  );
  label.style.height = `${TANK_HEIGHT}px`;
  return label;
}

/** The part in view of a tank's level, in the row that begins at `rowTop`. */
export function levelShapes({ steps, capacity, top }, rowTop, viewport) {
  const floor = rowTop + TANK_HEIGHT - 0.5;
  const y = (level) => (floor - (level / top) * (TANK_HEIGHT - TANK_INSET)).toFixed(1);
  const x = (time) => Math.max(viewport.x(time), -2).toFixed(1);
  const first = Math.max(stepAt(steps, viewport.from), 0);
  const shown = steps.slice(first, stepAt(steps, viewport.to) + 1);
  const moves = shown.map(([time, level]) => `H${x(time)}V${y(level)}`).join("");
  const rule = (name, level) => svg("line", { class: name, x2: "100%", y1: level, y2: level });
  return [
    rule("grid", floor),
    moves &&
      svg("path", {
        class: "level",
        d: `M${x(shown[0][0])} ${floor}${moves}H${viewport.width + 2}V${floor}`,
      }),
    capacity && rule("capacity", y(capacity)),
  ].filter(Boolean);
}

/** What the details say of a tank at a time, in the shape of a bar. */
export function levelAt({ material, steps, capacity }, time) {
  const index = stepAt(steps, time);
  if (index < 0) return undefined;
  const [[start, level], end] = [steps[index], steps[index + 1]?.[0] ?? null];
  const filled = [level, capacity].filter((value) => value !== null).map(formatNumber);
  return { kind: "level", label: material, level: filled.join(" of "), start, end };
}
