import { svg } from "./dom.js";

const MARK_PIXELS = 84;
const HALF_LETTER = 3.8;
const HALF_FLAG = 20;

function upright(x, name) {
  return svg("line", { class: name, x1: x, x2: x, y2: "100%" });
}

function nowFlag(x, width) {
  const middle = Math.min(Math.max(x, HALF_FLAG), width - HALF_FLAG);
  return svg(
    "g",
    { class: "now-flag" },
    svg("path", { d: `M${middle - HALF_FLAG} 3v18h${2 * HALF_FLAG}v-18zM${x - 5} 21l5 5l5 -5z` }),
    svg("text", { x: middle, y: 16 }, "now"),
  );
}

/** The elements of the time axis, and the lines that go behind and in front of the bars. */
export function timeAxis(viewport, times, now) {
  const crisp = (time) => Math.round(viewport.x(time)) + 0.5;
  const marks = times
    .marks(viewport.from, viewport.to, viewport.time(MARK_PIXELS) - viewport.from)
    .map(({ time, label }) => ({ x: crisp(time), label }));
  const nows = now !== null && now >= viewport.from && now <= viewport.to ? [crisp(now)] : [];
  const legible = ({ x, label }) =>
    Math.min(x, viewport.width - x) > label.length * HALF_LETTER &&
    nows.every((flag) => Math.abs(flag - x) > HALF_FLAG + label.length * HALF_LETTER);
  return {
    labels: [
      ...marks.filter(legible).map(({ x, label }) => svg("text", { x, y: 17 }, label)),
      ...nows.map((x) => nowFlag(x, viewport.width)),
    ],
    behind: marks.map(({ x }) => upright(x, "grid")),
    inFront: nows.map((x) => upright(x, "now")),
  };
}
