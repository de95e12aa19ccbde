import { button, html } from "./dom.js";
import { ZOOM_STEP } from "./gestures.js";

/** The controls above a Gantt chart. `moved` is called when the chart must be drawn again. */
export class Toolbar {
  #viewport;
  #modes;
  #clock;
  #finder = html("input", {
    type: "search",
    placeholder: "Find a task",
    "aria-label": "Find a task",
  });

  constructor(viewport, { live, moved, switchClock }) {
    const control = (text, title, action) =>
      button(text, title, () => {
        action();
        moved();
      });
    this.#viewport = viewport;
    this.#modes = {
      follow: control("Follow now", "Keep now in view", () => viewport.choose("follow")),
      all: control("Show all", "Fit everything into view", () => viewport.choose("all")),
    };
    this.#modes.follow.hidden = !live;
    this.#clock = control("Clock time", "Switch between clock time and plant time", switchClock);
    this.#finder.addEventListener("input", moved);
    this.element = html(
      "div",
      { class: "toolbar" },
      this.#finder,
      control("−", "Zoom out (Ctrl + wheel)", () => viewport.zoom(ZOOM_STEP)),
      control("+", "Zoom in (Ctrl + wheel)", () => viewport.zoom(1 / ZOOM_STEP)),
      Object.values(this.#modes),
      this.#clock,
    );
  }

  get sought() {
    return this.#finder.value.trim().toLowerCase();
  }

  refresh(times) {
    for (const [mode, element] of Object.entries(this.#modes)) {
      element.setAttribute("aria-pressed", this.#viewport.mode === mode);
    }
    this.#clock.hidden = times.calendar === null;
    this.#clock.setAttribute("aria-pressed", times.onClock);
  }
}
