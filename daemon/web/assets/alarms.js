import { byId, html } from "../../charts/assets/dom.js";
import { formatSeconds } from "../../charts/assets/numbers.js";

const ALARMS = [
  {
    applies: (health) => !health.started,
    badge: "starting",
    title: "The daemon is starting.",
    text: "It is reading its journal and preparing the search. The first start takes longest.",
  },
  {
    applies: (health) => health.started && !health.connected,
    badge: "no broker",
    title: "No connection to the broker.",
    text: "Nothing reaches the daemon or the plant, so this may not be how the plant stands. The daemon keeps trying.",
  },
  {
    applies: (health) => health.search_failing,
    badge: "search failing",
    title: "The search is failing.",
    text: "The last valid plan stands and does not answer newer events. The daemon's log has the cause.",
  },
  {
    applies: (health) => health.rival_daemon,
    badge: "two daemons",
    title: "Another daemon uses the same topics.",
    text: "The plant may get plans and commands from both. Stop one of them.",
  },
];
const STALE = {
  badge: "stale",
  title: "This page is stale: the daemon does not answer.",
  text: "It shows the plant as it was last seen, and recovers by itself when the daemon is back.",
};

let shownBadges = null;

/** Say what is wrong, if anything: in a banner, in the badge and in the tab's title. */
export function showAlarms({ health, stale, silentSeconds }) {
  if (!stale && !health) return;
  const alarms = stale ? [STALE] : ALARMS.filter((alarm) => alarm.applies(health));
  const [worst] = alarms;
  const plant = health?.plant ?? "batchreach";
  const age = stale ? ` for ${formatSeconds(Math.floor(silentSeconds))}` : "";
  byId("liveness").textContent = worst ? `■ ${worst.badge}${age}` : "● live";
  byId("liveness").className = `badge ${worst ? "bad" : "good"}`;
  document.title = worst ? `(${worst.badge}) ${plant}` : `${plant} · batchreach`;
  document.body.classList.toggle("stale", stale);

  // A screen reader speaks the banner whenever it is replaced.
  const badges = alarms.map((alarm) => alarm.badge).join();
  if (badges === shownBadges) return;
  shownBadges = badges;
  byId("alarms").replaceChildren(
    ...alarms.map(({ title, text }) =>
      html("p", { class: "alarm" }, html("strong", {}, title), " ", text),
    ),
  );
}
