"""How smooth the dashboard is while it is dragged and new plans arrive, beside an empty one.

python -m benchmarks.dashboard [--runs 1000]
"""

import argparse
import itertools
import statistics
import time

from playwright.sync_api import Page

from tests.support.browser import chromium
from tests.support.monitors import NOW, Stage

UNITS = [f"unit_{number}" for number in range(10)]
PLANT = {
    "time_unit": "1min",
    "units": dict.fromkeys(UNITS),
    "materials": {"product": None},
    "tasks": {"make": {"durations": dict.fromkeys(UNITS, 1), "produces": {"product": 1}}},
}
SECONDS = 10
DRAG = """() => {
  window.frameEnds = [];
  const frame = () => {
    const deltaX = frameEnds.push(performance.now()) % 2 ? 3 : -3;
    document.querySelector(".surface").dispatchEvent(new WheelEvent("wheel", { deltaX }));
    requestAnimationFrame(frame);
  };
  frame();
}"""


def publish(stage: Stage, version: int, runs: int) -> None:
    slots = itertools.product(range(NOW, NOW + runs // len(UNITS)), UNITS)
    operations = [stage.planned(f"{unit}-{at}", "make", unit, at, at + 1) for at, unit in slots]
    stage.schedule(version=version, operations=operations)


def frame_times(page: Page, runs: int) -> list[float]:
    """In milliseconds, with every run in view and two plans a second."""
    stage = Stage(PLANT)
    with stage.served() as url:
        stage.state()
        publish(stage, 0, runs)
        page.goto(url)
        page.get_by_role("button", name="Show all").click()
        page.evaluate(DRAG)
        for version in range(1, 2 * SECONDS):
            time.sleep(0.5)
            publish(stage, version, runs)
        assert page.locator(".surface .bar").count() == runs
        return [end - start for start, end in itertools.pairwise(page.evaluate("frameEnds"))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000, help="A multiple of 10.")
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        runs = parser.parse_args().runs
        empty, full = frame_times(page, 0), frame_times(page, runs)
    mean, slow = statistics.mean(full), statistics.quantiles(full, n=100)[-1]
    print(
        f"{runs} runs: {mean:.1f} ms a frame, {mean / statistics.mean(empty):.2f} times an empty "
        f"chart's; 99th percentile {slow:.0f} ms"
    )


if __name__ == "__main__":
    main()
