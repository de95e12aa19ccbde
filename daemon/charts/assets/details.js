import { definitions, html } from "./dom.js";

const POINTER_GAP = 14;

function heading(bar) {
  if (bar.kind === "changeover") return bar.label ? `Changeover to ${bar.label}` : "Changeover";
  return bar.kind === "held" ? `Holds ${bar.label}` : bar.label;
}

/** The box that describes the bar under the pointer. */
export class Details {
  element = html("div", { class: "details", role: "tooltip", hidden: "" });

  show(bar, recipe, times, pointer) {
    const entries = [
      ["Operation", bar.id],
      ["State", bar.progress],
      ["Unit", bar.assists ?? bar.unit],
      ["Also takes", bar.assists && bar.unit],
      ["Start", times.point(bar.start)],
      ["End", bar.end === null ? "not known" : times.point(bar.end)],
      ["Length", bar.end !== null && times.span(bar.end - bar.start)],
      ["Consumes", recipe?.consumes],
      ["Produces", recipe?.produces],
    ].filter(([, value]) => value);
    this.element.replaceChildren(
      html("strong", {}, heading(bar)),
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
