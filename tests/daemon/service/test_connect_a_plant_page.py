import json
import os
import shlex
import subprocess

from tests.support.clients import Listener
from tests.support.commands import run_command
from tests.support.processes import ROOT


def lines_starting(*beginnings):
    page = (ROOT / "docs" / "connect-a-plant.md").read_text()
    return [line for line in page.splitlines() if line.startswith(beginnings)]


def test_every_command_on_the_page_does_what_the_page_says(mosquitto, processes):
    [start] = lines_starting("batchreach run ")
    [variable] = lines_starting("EVENTS=")
    events = variable.removeprefix("EVENTS=").replace("mqtt://127.0.0.1:1883", mosquitto.url)
    processes.daemon(mosquitto, plant=start.split()[2]).wait_ready()
    with Listener(mosquitto) as listener:
        for line in lines_starting("mosquitto_pub "):
            listener.forget()
            subprocess.run(line, shell=True, check=True, env={**os.environ, "EVENTS": events})
            ack = listener.wait_for("acks", id=json.loads(line.split("'")[1])["id"])
            assert ack["status"] == (line.partition("  # ")[2] or "accepted"), (line, ack)
        state = listener.wait_for("state", lambda state: state["as_of"] >= ack["seq"])
    assert (state["stocks"]["B11"], state["runs"]) == (1, [])

    for line in lines_starting("batchreach order ", "batchreach status"):
        outcome = run_command(*shlex.split(line)[1:], "--broker", mosquitto.url)
        assert outcome.status == 0, (line, outcome)
    assert "x-2" in outcome.out
