import { BarView, INSETS, LANE_HEIGHT } from "./bars.js";
import { svg } from "./dom.js";
import { TANK_HEIGHT, levelAt, levelShapes } from "./levels.js";

const DEPTH = Object.fromEntries(Object.keys(INSETS).map((kind, depth) => [kind, depth]));
const OFF_SCREEN = 10;
const ROOM_FOR_A_LABEL = 16;

function overlap(a, b) {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}

/** A chart's bars, placed in their rows. Draws the part of them that is in view. */
export class Scene {
  height = 0;
  #rows = new Map();
  #views = new Map();
  #drawn = [];
  #tanksTop;

  constructor(chart) {
    for (const { unit, lanes } of chart.rows) {
      this.#rows.set(unit, { top: this.height, height: lanes * LANE_HEIGHT });
      this.height += lanes * LANE_HEIGHT;
    }
    this.#tanksTop = this.height;
    this.height += chart.tanks.length * TANK_HEIGHT;
    this.chart = chart;
    this.bars = [...chart.bars].sort((a, b) => DEPTH[a.kind] - DEPTH[b.kind]);
    this.recipes = new Map(Object.entries(chart.recipes));
  }

  recipeOf(bar) {
    return bar.kind === "run" ? this.recipes.get(bar.label) : undefined;
  }

  rowHeight(unit) {
    return this.#rows.get(unit).height;
  }

  stripes() {
    return [...this.#rows.values()]
      .filter((_, index) => index % 2)
      .map(({ top, height }) => svg("rect", { class: "stripe", y: top, width: "100%", height }));
  }

  levels(viewport) {
    return this.chart.tanks.flatMap((tank, index) =>
      levelShapes(tank, this.#tanksTop + index * TANK_HEIGHT, viewport),
    );
  }

  /** The elements for the bars in view. Any not `sought`, or else not `marked`, are faded. */
  draw(viewport, now, sought, marked) {
    // Closed time and outages stay beside marked work, since they tell why it waits.
    const fades = (bar) => sought !== "" || (marked !== null && INSETS[bar.kind] > 0);
    const lastEdges = new Map();
    const byUnit = new Map([...this.#rows.keys()].map((unit) => [unit, []]));
    this.#drawn = [];
    for (const bar of this.bars) {
      const box = this.#box(bar, viewport, now);
      if (!box) continue;
      // Far out, many bars fall on one pixel. Drawing one of them is enough.
      const [line, edge] = [`${box.y} ${bar.kind}`, Math.round(box.x + box.width)];
      const matches = sought === "" ? marked?.has(bar.id) : this.#matches(bar, sought);
      if (box.width < 1 && lastEdges.get(line) === edge && !matches) continue;
      lastEdges.set(line, edge);
      this.#drawn.push({ bar, box, faded: fades(bar) && !matches });
      byUnit.get(bar.unit).push({ ...box, depth: DEPTH[bar.kind] });
    }
    return this.#drawn.flatMap(({ bar, box, faded }) => {
      if (!this.#views.has(bar)) this.#views.set(bar, new BarView(bar, this.recipeOf(bar)?.group));
      const covers = (box.width < ROOM_FOR_A_LABEL ? [] : byUnit.get(bar.unit))
        .filter((other) => other.depth > DEPTH[bar.kind] && overlap(other, box))
        .sort((a, b) => a.x - b.x);
      return this.#views.get(bar).place(box, faded, covers);
    });
  }

  /** The topmost bar drawn at a point, or else one just beside it. Under the units, a level. */
  barAt(x, y, viewport) {
    const tank = this.chart.tanks[Math.floor((y - this.#tanksTop) / TANK_HEIGHT)];
    if (tank) return levelAt(tank, viewport.time(x));
    const within =
      (slack) =>
      ({ box }) =>
        x >= box.x - slack &&
        x <= box.x + box.width + slack &&
        y >= box.y &&
        y < box.y + box.height;
    return (this.#drawn.findLast(within(0)) ?? this.#drawn.findLast(within(3)))?.bar;
  }

  #matches(bar, sought) {
    const group = this.recipeOf(bar)?.group.name;
    return [bar.label, bar.id, group].some((text) => text?.toLowerCase().includes(sought));
  }

  #box(bar, viewport, now) {
    let end = bar.end ?? Infinity;
    if (bar.progress === "running" || bar.progress === "overdue") end = Math.max(end, now);
    if (end < viewport.from || bar.start > viewport.to) return null;
    const x = Math.max(viewport.x(bar.start), -OFF_SCREEN);
    const width = Math.min(viewport.x(end), viewport.width + OFF_SCREEN) - x;
    const row = this.#rows.get(bar.unit);
    if (INSETS[bar.kind]) {
      return { x, y: row.top + (bar.lane ?? 0) * LANE_HEIGHT, width, height: LANE_HEIGHT };
    }
    const height = row.height * (bar.away ?? 1);
    return { x, y: row.top + row.height - height, width, height };
  }
}
