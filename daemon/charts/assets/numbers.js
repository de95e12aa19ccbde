const PRECISE = new Intl.NumberFormat("en", { maximumFractionDigits: 3 });
const SMALL = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const SPANS = [
  ["d", 86400],
  ["h", 3600],
  ["min", 60],
  ["s", 1],
];

export function formatNumber(value) {
  if (Math.abs(value) >= 100) return PRECISE.format(Math.round(value * 10) / 10);
  return (Math.abs(value) < 1 ? SMALL : PRECISE).format(value);
}

/** A span in its two largest units, such as "1 h 30 min". */
export function formatSeconds(exact) {
  if (exact > 0 && exact < 0.1) return `${SMALL.format(exact * 1000)} ms`;
  if (exact < 59.5) return `${SMALL.format(exact)} s`;
  const seconds = Math.round(exact);
  const index = SPANS.findIndex(([, size]) => seconds >= size);
  const [[name, size], [smallName, smallSize]] = SPANS.slice(index);
  const rest = smallName === "s" && seconds >= 600 ? 0 : Math.floor((seconds % size) / smallSize);
  return `${Math.floor(seconds / size)} ${name}${rest ? ` ${rest} ${smallName}` : ""}`;
}

/** The multiples of a round step, at least `least` apart, between `from` and `to`. */
export function roundValues(from, to, least) {
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, 5, 10].find((factor) => power * factor >= least);
  const first = Math.ceil(from / step);
  const length = Math.floor(to / step) - first + 1;
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(14)));
}
