"""How smooth the chart is: frame times while it is dragged, beside those of an idle page.

python -m benchmarks.dashboard [--runs 1000]
"""

import argparse
import shutil
import statistics
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from daemon.charts import Work, history_chart, write_chart
from planner.reading import plant_from_mapping

UNITS = 10
FLAGS = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
FRAME_TIMES = """async (dragged) => {
  const times = [];
  for (let frame = 0; frame < 120; frame++) {
    const began = performance.now();
    const wheel = new WheelEvent("wheel", { deltaX: frame % 2 ? 3 : -3 });
    if (dragged) document.querySelector(".surface").dispatchEvent(wheel);
    await new Promise(requestAnimationFrame);
    times.push(performance.now() - began);
  }
  return times;
}"""


def write_page(path: Path, runs: int) -> None:
    units = [f"unit_{number}" for number in range(UNITS)]
    task = {"durations": dict.fromkeys(units, 1), "produces": {"product": 1}}
    plant = plant_from_mapping(
        {"units": dict.fromkeys(units), "materials": {"product": None}, "tasks": {"make": task}}
    )
    slots = [(unit, slot) for slot in range(runs // UNITS) for unit in units]
    length = plant.time_unit
    work = [Work("op", unit, slot * length, (slot + 1) * length, "make") for unit, slot in slots]
    write_chart(path, history_chart(plant, work=work))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000)
    runs = parser.parse_args().runs
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        file = Path(folder) / "chart.html"
        write_page(file, runs)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(file.as_uri())
        idle, dragged = (statistics.mean(page.evaluate(FRAME_TIMES, on)) for on in (False, True))
    print(
        f"{runs} runs in view: {dragged:.1f} ms a frame, {dragged / idle:.2f} times an idle page's"
    )


if __name__ == "__main__":
    main()
