const POLL_MILLISECONDS = 500;
const PATIENCE_MILLISECONDS = 10_000;
const STALE_SECONDS = 4;

/** Polls the daemon for ever, and knows how old its last answer is. */
export class Connection {
  /** The daemon's last word on itself, or null before the first. */
  health = null;
  #revision = "";
  #answeredAt = Date.now();
  #askedAt = null;
  #failed = false;

  /** `showView` is called with each new view of the plant. */
  constructor(showView) {
    this.#poll(showView);
  }

  get silentSeconds() {
    return Math.max(Date.now() - this.#answeredAt, 0) / 1000;
  }

  get stale() {
    // A browser lets a hidden tab ask only once a minute, which is not the daemon's silence.
    const since = document.hidden ? (this.#askedAt ?? Date.now()) : this.#answeredAt;
    return this.#failed || Date.now() - since > STALE_SECONDS * 1000;
  }

  async #poll(showView) {
    this.#askedAt = Date.now();
    try {
      const response = await fetch(`api/dashboard?revision=${this.#revision}`, {
        signal: AbortSignal.timeout(PATIENCE_MILLISECONDS),
      });
      if (!response.ok) throw new Error(`the daemon answered ${response.status}`);
      const { health, revision, view } = await response.json();
      if (view) showView(view);
      [this.health, this.#revision] = [health, revision];
      [this.#answeredAt, this.#failed] = [Date.now(), false];
    } catch (error) {
      // Also if the view could not be shown: the page is out of date all the same.
      if (!this.#failed) console.warn(error);
      this.#failed = true;
    }
    this.#askedAt = null;
    setTimeout(() => this.#poll(showView), POLL_MILLISECONDS);
  }
}
