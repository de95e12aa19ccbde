import { html, nothing } from "../../charts/assets/dom.js";
import { formatNumber } from "../../charts/assets/numbers.js";

function tankRow({ material, level, capacity, expired }) {
  const spoilt = expired ? html("b", {}, `${formatNumber(expired)} expired of `) : null;
  const name = html("span", { class: "name", title: material }, material);
  if (capacity === null) {
    return html(
      "li",
      {},
      name,
      html("span"),
      html("span", { class: "figure" }, spoilt, formatNumber(level)),
    );
  }
  const remark = level > capacity ? "over " : level === capacity ? "full " : "";
  const filling = html("span", { class: remark });
  filling.style.width = `${capacity ? Math.min(level / capacity, 1) * 100 : 0}%`;
  return html(
    "li",
    {},
    name,
    html("span", { class: "gauge" }, filling),
    html(
      "span",
      { class: "figure" },
      html("b", {}, remark),
      spoilt,
      `${formatNumber(level)} / ${formatNumber(capacity)}`,
    ),
  );
}

export function tankList(tanks) {
  if (tanks.length === 0) return nothing("Nothing in stock.");
  const boundedFirst = [...tanks].sort((a, b) => (a.capacity === null) - (b.capacity === null));
  return html("ul", { class: "tanks" }, boundedFirst.map(tankRow));
}
