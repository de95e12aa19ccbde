import { html, nothing } from "../../charts/assets/dom.js";

const GOOD_NEWS = new Set(["order_completed", "order_resumed"]);
const BAD_NEWS = new Set(["order_blocked", "wait_exceeded", "batch_stranded", "operation_failed"]);

function noticeItem({ type, time, message }, times) {
  const [tone, sign] = GOOD_NEWS.has(type)
    ? ["good", "✓"]
    : BAD_NEWS.has(type)
      ? ["bad", "■"]
      : ["warning", "▲"];
  return html(
    "li",
    {},
    html("span", { class: `badge ${tone}` }, `${sign} ${type.replaceAll("_", " ")}`),
    html("time", { datetime: time }, times.moment(time)),
    html("p", {}, message),
  );
}

export function noticeList(notices, times) {
  if (notices.length === 0) return nothing("No notices.");
  return html(
    "ul",
    { class: "notices" },
    notices.map((notice) => noticeItem(notice, times)),
  );
}
