// What one bar looks like. Each kind and state has a sign and an outline or pattern of its own.

import { svg, update } from "./dom.js";
import { formatNumber } from "./numbers.js";

export const LANE_HEIGHT = 30;
const CORNER = 1.5;
/** From the back to the front. One without an inset is no work, and spans its whole row. */
export const INSETS = {
  closed: 0,
  short: 0,
  held: 7,
  hold: 5,
  transfer: 7,
  changeover: 5,
  wash: 5,
  run: 3,
  pause: 3,
  downtime: 0,
};

const letterWidths = new Map();
const ruler = new OffscreenCanvas(1, 1).getContext("2d");
ruler.font = "12px system-ui, sans-serif";

export const SIGNS = {
  done: "✓",
  running: "►",
  overdue: "!",
  paused: "‖",
  commanded: "◆",
  failed: "✕",
  changeover: "↻",
  wash: "≈",
  pause: "‖",
  held: "◷",
  transfer: "→",
  downtime: "▼",
  hold: "⊘",
  pinned: "⚑",
};

export function coloured(element, group) {
  if (group) {
    element.style.setProperty("--hue", group.colour.hue);
    element.style.setProperty("--saturation", `${group.colour.saturation}%`);
  }
  return element;
}

/** The patterns that gantt.css fills bars with. */
export function patterns() {
  const stripes = (id, angle, gap) =>
    svg(
      "pattern",
      {
        id,
        width: gap,
        height: gap,
        patternUnits: "userSpaceOnUse",
        patternTransform: `rotate(${angle})`,
      },
      svg("rect", { width: gap, height: gap }),
      svg("line", { x1: 1, x2: 1, y2: gap }),
    );
  return svg("defs", {}, stripes("changeover-stripes", -45, 5), stripes("downtime-stripes", 45, 8));
}

/** The elements of one bar. They are moved rather than made anew, which keeps dragging smooth. */
export class BarView {
  #bar;
  #shape;
  #label;

  constructor(bar, group) {
    const marks = [bar.assists && "assists", bar.pinned && "pinned"];
    const classes = [bar.kind, bar.progress, ...marks].filter(Boolean).join(" ");
    this.#bar = bar;
    // Not a rect, whose position is a style: moving a thousand of those restyles them all.
    this.#shape = coloured(svg("polygon", { class: `bar ${classes}` }), group);
    this.#label = svg("text", { class: `label ${classes}` });
  }

  /**
   * Fit it into a box of {x, y, width, height}, and return the elements to show.
   * The label keeps clear of `covers`, the boxes that are drawn over this one, from left to right.
   */
  place(box, faded = false, covers = []) {
    this.#shape.setAttribute("points", outline(box, INSETS[this.#bar.kind]));
    this.#shape.classList.toggle("faded", faded);

    const [from, to] = widestGap(Math.max(box.x, 0), box.x + box.width, covers);
    const left = from + 4;
    const text = fittedLabel(this.#bar, to - left - 2);
    if (!text || faded) return [this.#shape];
    update(this.#label, { x: left.toFixed(1), y: box.y + box.height / 2 + 4 });
    if (this.#label.textContent !== text) this.#label.textContent = text;
    return [this.#shape, this.#label];
  }
}

function widestGap(from, to, covers) {
  let widest = [from, from];
  for (const { x, width } of [...covers, { x: to, width: 0 }]) {
    const end = Math.min(x, to);
    if (end - from > widest[1] - widest[0]) widest = [from, end];
    from = Math.max(from, x + width);
  }
  return widest;
}

function outline({ x, y, width, height }, inset) {
  const left = Math.round(x * 2) / 2;
  const right = left + Math.max(Math.round(width * 2) / 2 - 1, 1.5);
  const [top, bottom] = [y + inset, y + height - inset];
  const cut = inset === 0 || width < 16 ? 0 : CORNER;
  const edge = (from, to, level, inward) =>
    cut
      ? `${from},${level + inward} ${from + inward},${level} ${to - inward},${level} ${to},${level + inward}`
      : `${from},${level} ${to},${level}`;
  return `${edge(left, right, top, cut)} ${edge(right, left, bottom, -cut)}`;
}

/** The name gives way to the size, since the colour and the row tell much of it. */
function fittedLabel(bar, room) {
  if (bar.size === undefined) return fittedName(bar, room);
  const size = formatNumber(bar.size);
  const needed = [...` ${size}`].reduce((sum, letter) => sum + letterWidth(letter), 0);
  if (needed > room + letterWidth(" ")) return fittedName(bar, room);
  return `${fittedName(bar, room - needed)} ${size}`.trim();
}

function fittedName(bar, room) {
  const sign = SIGNS[bar.kind] ?? SIGNS[bar.progress] ?? (bar.pinned && SIGNS.pinned);
  const letters = [...(sign ? `${sign} ${bar.label}` : bar.label)];
  let [width, fitting] = [0, 0];
  for (const letter of letters) {
    width += letterWidth(letter);
    if (width > room) break;
    if (width + letterWidth("…") <= room) fitting += 1;
  }
  if (width <= room) return letters.join("");
  if (fitting >= (sign ? 4 : 2)) return `${letters.slice(0, fitting).join("")}…`;
  return sign && letterWidth(sign) <= room ? sign : "";
}

function letterWidth(letter) {
  if (!letterWidths.has(letter)) letterWidths.set(letter, ruler.measureText(letter).width);
  return letterWidths.get(letter);
}
