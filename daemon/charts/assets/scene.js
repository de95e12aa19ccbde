import { BarView, LANE_HEIGHT } from "./bars.js";
import { svg } from "./dom.js";

const DEPTH = { held: 0, changeover: 1, run: 2, downtime: 3 };
const OFF_SCREEN = 10;

/** A chart's bars, placed in their rows. Draws the part of them that is in view. */
export class Scene {
  height = 0;
  #rows = new Map();
  #views = new Map();
  #drawn = [];

  constructor(chart) {
    for (const { unit, lanes } of chart.rows) {
      this.#rows.set(unit, { top: this.height, height: lanes * LANE_HEIGHT });
      this.height += lanes * LANE_HEIGHT;
    }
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

  /** The elements for the bars in view. Those that do not match `sought` are faded. */
  draw(viewport, now, sought) {
    const elements = [];
    const covered = new Map();
    const outages = this.#outageBoxes(viewport);
    this.#drawn = [];
    for (const bar of this.bars) {
      const box = this.#box(bar, viewport, now);
      if (!box) continue;
      // Far out, many bars fall on one pixel. Drawing one of them is enough.
      const [line, edge] = [box.y * 4 + DEPTH[bar.kind], Math.round(box.x + box.width)];
      const matches = sought !== "" && this.#matches(bar, sought);
      if (box.width < 1 && covered.get(line) === edge && !matches) continue;
      covered.set(line, edge);

      if (!this.#views.has(bar)) this.#views.set(bar, new BarView(bar, this.recipeOf(bar)?.group));
      const covers = bar.kind === "downtime" ? [] : outages.get(bar.unit);
      elements.push(...this.#views.get(bar).place(box, sought !== "" && !matches, covers));
      this.#drawn.push({ bar, box });
    }
    return elements;
  }

  /** The topmost bar drawn at a point, or else one just beside it. */
  barAt(x, y) {
    const within =
      (slack) =>
      ({ box }) =>
        x >= box.x - slack &&
        x <= box.x + box.width + slack &&
        y >= box.y &&
        y < box.y + box.height;
    return (this.#drawn.findLast(within(0)) ?? this.#drawn.findLast(within(3)))?.bar;
  }

  #outageBoxes(viewport) {
    const boxes = new Map([...this.#rows.keys()].map((unit) => [unit, []]));
    for (const bar of this.bars) {
      const box = bar.kind === "downtime" && this.#box(bar, viewport);
      if (box) boxes.get(bar.unit).push(box);
    }
    return boxes;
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
    const height = bar.kind === "downtime" ? row.height : LANE_HEIGHT;
    return { x, y: row.top + (bar.lane ?? 0) * LANE_HEIGHT, width, height };
  }
}
