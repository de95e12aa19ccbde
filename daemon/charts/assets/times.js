import { formatSeconds, roundValues } from "./numbers.js";

const [MINUTE, HOUR, DAY] = [60, 3600, 86400];
const CLOCK_STEPS = [
  ...[1, 2, 5, 10, 15, 30].flatMap((count) => [count, count * MINUTE]),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 7, 14].map((count) => count * DAY),
].sort((a, b) => a - b);
const FIELDS = {
  date: { weekday: "short", day: "numeric", month: "short" },
  minute: { hour: "2-digit", minute: "2-digit" },
  second: { hour: "2-digit", minute: "2-digit", second: "2-digit" },
  offset: { timeZoneName: "longOffset" },
};
const UNIT_NAMES = {
  1: ["Seconds", " s"],
  [MINUTE]: ["Minutes", " min"],
  [HOUR]: ["Hours", " h"],
  [DAY]: ["Days", " d"],
};
const formatters = new Map();

/** Writes a chart's times, either as numbers of the time unit or on the plant's wall clock. */
export class Times {
  constructor(chart, onClock) {
    this.unit = chart.seconds_per_time_unit;
    this.calendar = chart.calendar;
    this.onClock = onClock && chart.calendar !== null;
  }

  get caption() {
    if (this.onClock) return this.calendar.timezone;
    return UNIT_NAMES[this.unit]?.[0] ?? `Time × ${formatSeconds(this.unit)}`;
  }

  span(length) {
    return formatSeconds(length * this.unit);
  }

  /** The date is left out if it is today's. */
  point(time) {
    if (!this.onClock) {
      const digits = { maximumFractionDigits: this.unit > MINUTE || time < 10 ? 2 : 1 };
      return time.toLocaleString("en", digits) + (UNIT_NAMES[this.unit]?.[1] ?? "");
    }
    const at = this.#toClock(time);
    const date = this.#format("date", at);
    const today = Math.abs(at - Date.now() / 1000) < DAY && this.#format("date", Date.now() / 1000);
    const clock = this.#format(this.unit / this.calendar.speed < MINUTE ? "second" : "minute", at);
    return date === today ? clock : `${date} ${clock}`;
  }

  /** The same for an ISO 8601 date and time. */
  moment(text) {
    return this.point(this.#fromClock(Date.parse(text) / 1000));
  }

  /** Marks for an axis, at least `least` apart: [{time, label}]. */
  marks(from, to, least) {
    if (!this.onClock) {
      const label = (time) => time.toLocaleString("en", { maximumFractionDigits: 8 });
      return roundValues(from, to, least).map((time) => ({ time, label: label(time) }));
    }
    const [first, last] = [this.#toClock(from), this.#toClock(to)];
    const leastSeconds = this.#toClock(from + least) - first;
    const step =
      CLOCK_STEPS.find((seconds) => seconds >= leastSeconds) ?? Math.ceil(leastSeconds / DAY) * DAY;
    // Marks hours apart keep to round local times across a change of daylight saving time.
    const offset = this.#offset(first);
    const marks = [];
    for (
      let local = Math.ceil((first + offset) / step) * step;
      local - offset <= last;
      local += step
    ) {
      const at = local - (step > HOUR ? this.#offset(local - offset) : offset);
      const midnight = (at + this.#offset(at)) % DAY === 0;
      const fields = midnight ? "date" : step < MINUTE ? "second" : "minute";
      marks.push({ time: this.#fromClock(at), label: this.#format(fields, at) });
    }
    return marks;
  }

  #toClock(time) {
    return this.calendar.origin + (time * this.unit) / this.calendar.speed;
  }

  #fromClock(seconds) {
    return ((seconds - this.calendar.origin) * this.calendar.speed) / this.unit;
  }

  #offset(seconds) {
    const parts = this.#format("offset", seconds).match(/([+-])(\d\d):(\d\d)/);
    return parts ? Number(`${parts[1]}1`) * (parts[2] * HOUR + parts[3] * MINUTE) : 0;
  }

  #format(fields, seconds) {
    const timeZone = this.calendar.timezone;
    const key = `${timeZone} ${fields}`;
    if (!formatters.has(key)) {
      formatters.set(key, new Intl.DateTimeFormat("en-GB", { timeZone, ...FIELDS[fields] }));
    }
    return formatters.get(key).format(Math.round(seconds * 1000));
  }
}
