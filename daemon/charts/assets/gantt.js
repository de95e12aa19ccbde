import { timeAxis } from "./axis.js";
import { SIGNS, patterns } from "./bars.js";
import { Details } from "./details.js";
import { html, svg, syncChildren } from "./dom.js";
import { listenForGestures } from "./gestures.js";
import { legendEntries } from "./legend.js";
import { tankLabel } from "./levels.js";
import { Scene } from "./scene.js";
import { Times } from "./times.js";
import { Toolbar } from "./toolbar.js";
import { Viewport } from "./viewport.js";

const ACTIVITY_SIGNS = {
  running: SIGNS.running,
  cleaning: SIGNS.changeover,
  holding: SIGNS.held,
  down: SIGNS.downtime,
};

/** A Gantt chart by unit, with its controls and legend. */
export class Gantt {
  #viewport = new Viewport();
  #details = new Details();
  #legend = html("ul", { class: "legend" });
  #caption = html("div", { class: "caption" });
  #axis = svg("svg", { class: "axis", "aria-hidden": true });
  #units = html("div", { class: "units" });
  #behind = svg("g");
  #bars = svg("g");
  #inFront = svg("g");
  #plot = svg("svg", { role: "img", "aria-label": "Gantt chart" }, patterns(), [
    this.#behind,
    this.#bars,
    this.#inFront,
  ]);
  #surface = html("div", { class: "surface", tabindex: 0 }, this.#plot);
  #scene = null;
  #marked = null;
  #now = null;
  #drawnNow = null;
  #pointer = null;
  #drawRequested = false;
  #live;
  #onClock;
  #toolbar;

  /** `timesChanged` is called when the reader switches between clock time and plant time. */
  constructor(container, { live, onClock, timesChanged }) {
    const moved = () => this.#requestDraw();
    const switchClock = () => {
      this.#onClock = !this.#onClock;
      timesChanged();
    };
    this.#live = live;
    this.#onClock = onClock;
    this.#viewport.choose(live ? "follow" : "all");
    this.#toolbar = new Toolbar(this.#viewport, { live, moved, switchClock });
    container.replaceChildren(
      html("div", { class: "gantt-head" }, this.#legend, this.#toolbar.element),
      html("div", { class: "gantt" }, this.#caption, this.#axis, this.#units, this.#surface),
      this.#details.element,
    );
    listenForGestures(this.#surface, this.#viewport, moved);
    for (const type of ["pointermove", "pointerdown", "pointerleave"]) {
      this.#surface.addEventListener(type, (event) => {
        this.#pointer = type === "pointerleave" ? null : { x: event.clientX, y: event.clientY };
        this.#describe();
      });
    }
    new ResizeObserver(moved).observe(this.#surface);
  }

  get times() {
    return new Times(this.#scene.chart, this.#onClock);
  }

  /** `activities` maps each unit of a live plant to what it is doing. */
  show(chart, activities = new Map()) {
    this.#scene = new Scene(chart);
    this.#viewport.measure(chart.bars);
    this.#plot.setAttribute("height", this.#scene.height);
    this.#legend.replaceChildren(...legendEntries(chart, this.#live));
    this.#units.replaceChildren(
      ...chart.rows.map(({ unit }) => this.#unitLabel(unit, activities.get(unit))),
      ...chart.tanks.map(tankLabel),
    );
    this.#requestDraw();
  }

  /** Fade all work but that with these ids. Null fades none. */
  mark(ids) {
    this.#marked = ids ? new Set(ids) : null;
    this.#requestDraw();
  }

  /** Bring the marked work into view, or without any follow now again. */
  showMarked() {
    const bars = this.#scene.bars.filter((bar) => this.#marked?.has(bar.id));
    if (bars.length) this.#viewport.reveal(bars);
    else this.#viewport.choose("follow");
    this.#requestDraw();
  }

  advanceTo(now) {
    this.#now = now;
    const pixels = Math.abs(this.#viewport.x(now) - this.#viewport.x(this.#drawnNow));
    if (this.#drawnNow === null || pixels >= 1) this.#requestDraw();
  }

  #unitLabel(unit, activity) {
    const label = html(
      "div",
      { class: "unit" },
      html("span", { class: "name", title: unit }, unit),
    );
    if (activity) {
      const text = `${ACTIVITY_SIGNS[activity] ?? ""} ${activity}`;
      label.append(html("span", { class: `activity ${activity}` }, text));
    }
    label.style.height = `${this.#scene.rowHeight(unit)}px`;
    return label;
  }

  #requestDraw() {
    if (this.#drawRequested) return;
    this.#drawRequested = true;
    requestAnimationFrame(() => {
      this.#drawRequested = false;
      if (this.#scene && (this.#now !== null || !this.#live)) this.#draw();
    });
  }

  #draw() {
    const [scene, viewport, times, now] = [this.#scene, this.#viewport, this.times, this.#now];
    viewport.width = Math.max(this.#surface.clientWidth, 1);
    viewport.settle(now);
    const axis = timeAxis(viewport, times, now);
    this.#behind.replaceChildren(...scene.stripes(), ...axis.behind, ...scene.levels(viewport));
    syncChildren(this.#bars, scene.draw(viewport, now, this.#toolbar.sought, this.#marked));
    this.#inFront.replaceChildren(...axis.inFront);
    this.#axis.replaceChildren(...axis.labels);
    this.#caption.textContent = times.caption;
    this.#toolbar.refresh(times);
    this.#drawnNow = now;
    this.#describe();
  }

  #describe() {
    const { left, top } = this.#pointer ? this.#surface.getBoundingClientRect() : {};
    const bar =
      this.#pointer &&
      this.#scene?.barAt(this.#pointer.x - left, this.#pointer.y - top, this.#viewport);
    if (bar) this.#details.show(bar, this.#scene.recipeOf(bar), this.times, this.#pointer);
    else this.#details.hide();
  }
}
