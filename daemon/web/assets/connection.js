const POLL_MILLISECONDS = 500;
const PATIENCE_MILLISECONDS = 10_000;
const STALE_SECONDS = 4;

/** Polls the daemon for ever, and knows how old its last answer is. */
export class Connection {
  /** The daemon's last word on itself, or null before the first. */
  health = null;
  #revision = "";
  #answeredAt = Date.now();
  #failed = false;

  /** `showView` is called with each new view of the plant. */
  constructor(showView) {
    this.#poll(showView);
  }

  get silentSeconds() {
    return Math.max(Date.now() - this.#answeredAt, 0) / 1000;
  }

  get stale() {
    return this.#failed || this.silentSeconds > STALE_SECONDS;
  }

  async #poll(showView) {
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
    setTimeout(() => this.#poll(showView), POLL_MILLISECONDS);
  }
}
