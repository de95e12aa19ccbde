import { definitions, html } from "./dom.js";

const POINTER_GAP = 14;

const HEADINGS = {
  changeover: (family) => (family ? `Changeover to ${family}` : "Changeover"),
  wash: () => "Wash",
  pause: () => "Paused",
  held: (material) => `Holds ${material}`,
  hold: (order) => `On hold: ${order}`,
  transfer: (unit) => `Transfer to ${unit}`,
  closed: () => "Closed",
  short: (staff) => `${staff} there`,
};

/** The box that describes the bar under the pointer. */
export class Details {
  element = html("div", { class: "details", role: "tooltip", hidden: "" });

  show(bar, recipe, times, pointer) {
    const entries = [
      ["Operation", bar.id],
      ["State", bar.pinned ? `${bar.progress}, pinned` : bar.progress],
      ["Unit", bar.kind !== "hold" && (bar.assists ?? bar.unit)],
      ["Also takes", bar.assists && bar.unit],
      ["Size", bar.size?.toLocaleString("en", { maximumFractionDigits: 6 })],
      ["Level", bar.level],
      ["Start", times.point(bar.start)],
      ["End", bar.end === null ? "not known" : times.point(bar.end)],
      ["Length", bar.end !== null && times.span(bar.end - bar.start)],
      ["Consumes", bar.consumes ?? recipe?.consumes],
      ["Produces", bar.produces ?? recipe?.produces],
    ].filter(([, value]) => value);
    this.element.replaceChildren(
      html("strong", {}, HEADINGS[bar.kind]?.(bar.label) ?? bar.label),
      html("dl", {}, definitions(entries)),
    );
    this.element.hidden = false;

    const beside = (at, size, limit) =>
      Math.max(0, at + POINTER_GAP + size < limit ? at + POINTER_GAP : at - POINTER_GAP - size);
    this.element.style.left = `${beside(pointer.x, this.element.offsetWidth, innerWidth)}px`;
    this.element.style.top = `${beside(pointer.y, this.element.offsetHeight, innerHeight)}px`;
  }

  hide() {
    this.element.hidden = true;
  }
}
