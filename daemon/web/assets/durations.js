import { html } from "../../charts/assets/dom.js";
import { formatNumber } from "../../charts/assets/numbers.js";

const FIGURES = ["Plant file", "Learned", "Difference", "Spread", "Runs"];

function durationRow({ task, unit, size, file, learned, spread, runs }, times) {
  const percent = Math.round(Math.abs(learned / file - 1) * 100);
  const figures = [
    times.span(file),
    times.span(learned),
    `${percent}% ${learned > file ? "longer" : "shorter"}`,
    `± ${times.span(spread)}`,
    formatNumber(runs),
  ];
  return html(
    "tr",
    {},
    html("th", { scope: "row" }, size === null ? task : `${task}, size ${formatNumber(size)}`),
    html("td", {}, unit),
    figures.map((text) => html("td", { class: "figure" }, text)),
  );
}

export function durationTable(durations, times) {
  const columns = [
    ...["Task", "Unit"].map((name) => html("th", { scope: "col" }, name)),
    ...FIGURES.map((name) => html("th", { scope: "col", class: "figure" }, name)),
  ];
  const rows = durations.map((duration) => durationRow(duration, times));
  return html("table", {}, html("thead", {}, html("tr", {}, columns)), html("tbody", {}, rows));
}
