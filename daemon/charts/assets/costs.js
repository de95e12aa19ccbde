import { html, nothing, svg } from "./dom.js";
import { formatNumber, formatSeconds, roundValues } from "./numbers.js";

const PLOT = { width: 290, height: 108, left: 42, right: 288, top: 8, bottom: 88 };
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 });

/** Where values lie, from 0 to 1. Logarithmic if a poor first plan would flatten all the others. */
function valueScale(points) {
  const costs = points.map(([, cost]) => cost);
  const [cheapest, most] = [Math.min(...costs), Math.max(...costs)];
  const least = Math.min(cheapest, ...points.map(([, cost, bound]) => bound ?? cost));
  if (cheapest > 0 && most > cheapest * 30) {
    // A bound that is far below every cost lies on the floor.
    const [low, high] = [Math.log10(Math.max(least, cheapest / 10)) - 0.1, Math.log10(most) + 0.1];
    const powers = roundValues(low, high, Math.max((high - low) / 4, 1));
    return {
      position: (value) => Math.max(Math.log10(Math.max(value, 0)) - low, 0) / (high - low),
      marks: powers.map((power) => 10 ** power),
    };
  }
  const margin = Math.max((most - least) * 0.12, Math.abs(most) * 0.01) || 1;
  const [low, high] = [least < 0 ? least - margin : Math.max(least - margin, 0), most + margin];
  return {
    position: (value) => (value - low) / (high - low),
    marks: roundValues(low, high, (high - low) / 4),
  };
}

/** Cost and bound as steps over [time, cost, bound] points. `label` writes a time. */
export function costPlot(title, points, label) {
  if (points.length === 0) return nothing("No plan yet.");
  const { position, marks } = valueScale(points);
  const [first, [last, cost, bound]] = [points[0][0], points.at(-1)];
  const x = (time) =>
    PLOT.left + ((time - first) / (last - first || 1)) * (PLOT.right - PLOT.left - 12);
  const y = (value) => PLOT.bottom - position(value) * (PLOT.bottom - PLOT.top);

  const steps = (name, column) => {
    const known = points.filter((point) => point[column] !== null);
    const moves = known.map((point, index) =>
      index ? `H${x(point[0])}V${y(point[column])}` : `M${x(point[0])} ${y(point[column])}`,
    );
    return known.length ? svg("path", { class: name, d: `${moves.join("")}H${PLOT.right}` }) : null;
  };
  const grid = marks.flatMap((value) => [
    svg("line", { class: "grid", x1: PLOT.left, x2: PLOT.right, y1: y(value), y2: y(value) }),
    svg("text", { x: PLOT.left - 6, y: y(value) + 4, "text-anchor": "end" }, COMPACT.format(value)),
  ]);
  const key = (name, value) =>
    value === null
      ? null
      : html("span", { class: `key ${name}` }, `${name} ${formatNumber(value)}`);
  return html(
    "figure",
    { class: "costs" },
    html("figcaption", {}, title, html("span", {}, key("cost", cost), key("bound", bound))),
    svg(
      "svg",
      { viewBox: `0 0 ${PLOT.width} ${PLOT.height}`, role: "img", "aria-label": title },
      grid,
      steps("bound", 2),
      steps("cost", 1),
      svg("text", { x: PLOT.left, y: PLOT.height - 4 }, label(first)),
      svg(
        "text",
        { x: PLOT.right, y: PLOT.height - 4, "text-anchor": "end" },
        last > first ? label(last) : "",
      ),
    ),
  );
}

/** The improvements of the search that gave a chart's plan. */
export function tracePlot(title, chart) {
  const points = chart.trace.map(([seconds, cost]) => [seconds, cost, chart.bound]);
  return costPlot(title, points, formatSeconds);
}
