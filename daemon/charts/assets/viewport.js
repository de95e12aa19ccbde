import { INSETS } from "./bars.js";

const NOW_POSITION = 0.3;
const READABLE_BAR_PIXELS = 60;
const [DEEPEST_ZOOM, WIDEST_ZOOM] = [1e-6, 20];

/** The stretch of time in view. Until it is moved, it follows now or else shows everything. */
export class Viewport {
  from = 0;
  length = 1;
  width = 1;
  /** "all", "follow" or "still". */
  mode = "all";
  #zoomed = false;
  #first = 0;
  #last = 1;
  #typicalRun = Infinity;

  get to() {
    return this.from + this.length;
  }

  x(time) {
    return ((time - this.from) / this.length) * this.width;
  }

  time(x) {
    return this.from + (x / this.width) * this.length;
  }

  /** Take the measure of a chart's bars, which are in the order they start. */
  measure(bars) {
    const work = bars.filter((bar) => INSETS[bar.kind]);
    this.#first = work[0]?.start ?? 0;
    this.#last = work.reduce((last, bar) => Math.max(last, bar.end ?? bar.start), this.#first);
    const lengths = work
      .filter((bar) => bar.kind === "run" && bar.end > bar.start)
      .map((bar) => bar.end - bar.start)
      .sort((a, b) => a - b);
    this.#typicalRun = lengths[lengths.length >> 1] ?? Infinity;
  }

  /** Move to where the mode says. `now` is null on a chart that is not live. */
  settle(now) {
    if (this.mode === "all") {
      const first = Math.min(this.#first, now ?? 0);
      const length = Math.max(this.#last, now ?? 0) - first || 1;
      [this.from, this.length] = [first - length * 0.01, length * 1.04];
    } else if (this.mode === "follow") {
      if (!this.#zoomed) this.length = this.#calmLength(now);
      // Nothing happened before time 0, so at first the line moves and the chart stands.
      this.from = Math.max(now - this.length * NOW_POSITION, -this.length * 0.02);
    }
  }

  /** Stand still on these bars, unless they are in view already. */
  reveal(bars) {
    const first = Math.min(...bars.map((bar) => bar.start));
    const last = Math.max(...bars.map((bar) => bar.end ?? bar.start));
    if (this.from <= first && last <= this.to) return;
    this.mode = "still";
    this.length = Math.max(this.length, (last - first) * 1.1);
    this.from = (first + last - this.length) / 2;
  }

  choose(mode) {
    this.mode = mode;
    this.#zoomed = false;
  }

  zoom(factor, aroundX = this.width / 2) {
    const whole = Math.max(this.#last - this.#first, this.length / WIDEST_ZOOM, 1e-3);
    const anchor = this.time(aroundX);
    this.length = Math.min(
      Math.max(this.length * factor, whole * DEEPEST_ZOOM),
      whole * WIDEST_ZOOM,
    );
    this.from = anchor - (aroundX / this.width) * this.length;
    this.#zoomed = true;
    if (this.mode === "all") this.mode = "still";
  }

  pan(pixels) {
    this.from = this.time(pixels);
    this.mode = "still";
  }

  /** As much of the plan as stays readable. The scale changes seldom, so that bars stay put. */
  #calmLength(now) {
    if (this.#typicalRun === Infinity) return Math.max(this.length, 100);
    const readable = (this.#typicalRun * this.width) / READABLE_BAR_PIXELS;
    const ahead = ((this.#last - now) / (1 - NOW_POSITION)) * 1.05;
    const wanted = Math.min(Math.max(ahead, readable / 2), readable);
    const ratio = wanted / this.length;
    return ratio > 1.3 || ratio < 0.45 ? wanted : this.length;
  }
}
