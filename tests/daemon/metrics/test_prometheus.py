"""A real Prometheus scrapes a real daemon, which runs a simulated plant."""

import json
import re
import subprocess
import urllib.parse
import urllib.request

import pytest
import yaml

from tests.support.asyncapi import matching_messages
from tests.support.brokers import Mosquitto, free_port
from tests.support.clients import Listener
from tests.support.processes import ROOT, Processes
from tests.support.waiting import PATIENCE, wait_until

CONFIG = ROOT / "config"
GRAFANA = json.loads((CONFIG / "grafana" / "dashboard.json").read_text())


class Prometheus:
    """Runs on the shipped configuration, with another target and a faster pace."""

    def __init__(self, folder, daemon):
        settings = yaml.safe_load((CONFIG / "prometheus" / "prometheus.yaml").read_text())
        settings["global"] = {"scrape_interval": "500ms", "evaluation_interval": "500ms"}
        settings["rule_files"] = [
            str(CONFIG / "prometheus" / name) for name in settings["rule_files"]
        ]
        target = daemon.http_url.removeprefix("http://")
        settings["scrape_configs"][0]["static_configs"] = [{"targets": [target]}]
        (folder / "prometheus.yaml").write_text(yaml.safe_dump(settings))
        self._address = f"127.0.0.1:{free_port()}"
        flags = ["--config.file=prometheus.yaml", "--storage.tsdb.path=series"]
        self._process = subprocess.Popen(
            ["prometheus", *flags, f"--web.listen-address={self._address}"], cwd=folder
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()

    def query(self, expression):
        """The values of the series found; none while Prometheus starts."""
        url = f"http://{self._address}/api/v1/query?{urllib.parse.urlencode({'query': expression})}"
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with direct.open(url, timeout=PATIENCE) as response:
                return [
                    float(series["value"][1]) for series in json.load(response)["data"]["result"]
                ]
        except OSError as error:
            assert getattr(error, "code", 503) == 503, f"{expression}: {error.read()}"
            return []


@pytest.fixture(scope="module")
def installation(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installation")
    with Mosquitto(folder) as broker, Listener(broker) as listener, Processes(folder) as processes:
        daemon = processes.daemon(broker, "--dispatch", "--speed", 50)
        with Prometheus(folder, daemon) as prometheus:
            daemon.wait_ready()
            processes.simulator(broker, "--speed", 50)
            listener.wait_for("state", orders_completed=2)
            yield daemon, listener, prometheus


def test_every_panel_s_query_gives_data(installation):
    _, _, prometheus = installation
    queries = [target["expr"] for panel in GRAFANA["panels"] for target in panel["targets"]]
    assert len(queries) >= len(GRAFANA["panels"])
    for query in queries:
        query = query.replace("$plant", "three-stage").replace("$__rate_interval", "1m")
        wait_until(lambda query=query: prometheus.query(query), f"data for {query}")


def test_the_scraped_figures_are_the_plant_s(installation):
    _, _, prometheus = installation
    wait_until(lambda: prometheus.query("batchreach_orders_completed_total") == [2], "a scrape")
    assert prometheus.query("batchreach_orders_open") == [0]
    assert prometheus.query(
        'batchreach_events_total{type="operation_finished", outcome="accepted"}'
    ) >= [22]
    for counted in [
        "event_to_schedule_seconds_count",
        "first_schedule_seconds_count",
        "journal_size_bytes",
    ]:
        assert prometheus.query(f"batchreach_{counted}") > [0]


def test_the_alerts_use_only_metrics_that_exist(installation):
    _, _, prometheus = installation
    for name in set(
        re.findall(r"batchreach_\w+", (CONFIG / "prometheus" / "alerts.yaml").read_text())
    ):
        wait_until(lambda name=name: prometheus.query(name), f"samples of {name}")


def test_a_rejected_event_raises_its_alert(installation):
    _, listener, prometheus = installation
    wait_until(lambda: prometheus.query("batchreach_events_total"), "a scrape")
    assert listener.send("unit_up", unit="no such unit")["status"] == "rejected"
    firing = 'ALERTS{alertname="BatchreachEventsRejected", type="unit_up", alertstate="firing"}'
    wait_until(lambda: prometheus.query(firing), "the alert")


def test_promtool_finds_no_fault_in_what_the_daemon_serves(installation):
    daemon, _, _ = installation
    status, text = daemon.get("/metrics")
    result = subprocess.run(
        ["promtool", "check", "metrics"], input=text, capture_output=True, text=True
    )
    assert (status, result.returncode, result.stderr) == (200, 0, "")


def test_all_that_went_over_the_broker_is_as_the_asyncapi_document_says(installation):
    _, listener, _ = installation
    listener.send("quote_requested", product="X", quantity=1)
    listener.wait_for("quotes")
    plain = ("events", "acks", "schedule", "commands", "state", "notices", "status", "quotes")
    for topic in (*plain, "units/R1/next"):
        payloads = listener.payloads(topic)
        assert payloads, f"nothing was heard on {topic}"
        for payload in payloads:
            assert len(matching_messages(topic, payload)) == 1, payload
