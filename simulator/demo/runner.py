"""Start the parts of the demo, keep the terminal up to date, and take it all down again."""

import asyncio
import contextlib
import tempfile
from collections.abc import AsyncIterator
from pathlib import Path

from rich.console import Console
from rich.live import Live
from rich.text import Text

from daemon.service import Service, running
from daemon.settings import Settings
from simulator.demo.broker import embedded_broker
from simulator.demo.event_log import EventLog
from simulator.demo.panel import plant_panel
from simulator.live import PlantClient
from simulator.live.concurrency import run_until_first_ends
from simulator.reporting.report import Report
from simulator.scenario import Scenario

_FRAME_SECONDS = 0.1
_INTRODUCTION = """\
A simulated plant makes X and Y in three stages: fill tanks, react, ship.
The batchreach daemon runs it over MQTT, and replans after every event.
"""


class Demo:
    def __init__(self, settings: Settings, scenario: Scenario, console: Console) -> None:
        self._settings = settings
        self._scenario = scenario
        self._console = console
        self._event_log = EventLog(console.print)
        self._client: PlantClient | None = None

    def report(self) -> Report | None:
        """None if the plant never ran."""
        endpoint = self._client and self._client.endpoint
        return endpoint.report() if endpoint else None

    async def run(self, plant_file: Path, keep_running: bool) -> None:
        async with self._daemon(plant_file) as (service, settings):
            self._print_introduction(service, settings.broker, keep_running)
            self._client = client = PlantClient(
                plant_file,
                self._scenario,
                settings.connection(),
                service.prefix,
                observe=self._event_log.observe,
            )
            await run_until_first_ends(
                client.run(until_done=not keep_running),
                self._keep_drawing(client, service.http_url),
                service.failed(),
            )

    @contextlib.asynccontextmanager
    async def _daemon(self, plant_file: Path) -> AsyncIterator[tuple[Service, Settings]]:
        with tempfile.TemporaryDirectory(prefix="batchreach-demo-") as folder:
            async with embedded_broker() as url:
                places = {"plant": plant_file, "broker": url, "state_dir": Path(folder)}
                settings = self._settings.model_copy(update=places)
                async with running(settings) as service:
                    yield service, settings

    def _print_introduction(self, service: Service, broker_url: str, keep_running: bool) -> None:
        rows = [
            ("Dashboard", service.http_url, "bold underline"),
            ("MQTT", f"{broker_url}, topics {service.prefix}/#", ""),
            ("Time", f"{self._settings.speed:g} times as fast as the clock. Ctrl-C stops.", ""),
        ]
        if keep_running:
            rows.append(("Try", f"batchreach order place X 2 --broker {broker_url}", ""))
        self._console.print(_INTRODUCTION, highlight=False)
        for label, text, style in rows:
            self._console.print(Text.assemble(f"{label:<11}", (text, style)), soft_wrap=True)
        self._console.print()

    async def _keep_drawing(self, client: PlantClient, dashboard: str) -> None:
        # Drawn from the event loop, since a refresh thread would read the plant as it changes.
        with Live(console=self._console, auto_refresh=False, transient=True) as live:
            while True:
                if client.endpoint is not None and self._console.is_terminal:
                    simulation, expected = client.endpoint.simulation, self._event_log.expected
                    panel = plant_panel(simulation, expected, dashboard)
                    live.update(panel, refresh=True)
                await asyncio.sleep(_FRAME_SECONDS)
                client.catch_up()
