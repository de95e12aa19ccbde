"""`batchreach simulate` as a process, through Mosquitto."""

import json
import os
import signal

from tests.support.processes import THREE_STAGE
from tests.support.waiting import wait_until
from tests.support.works import PLANT

FAST = ["--speed", 6000]


def report_of(simulator, status=0):
    assert simulator.wait() == status
    return json.loads(simulator.stdout.read_text())


def command_until_started(works, operation, task, unit):
    command = {"type": "start", "operation": operation, "task": task, "unit": unit}

    def answer():
        works.mqtt.publish("commands", command)
        return next((e for e in works.mqtt.payloads("events") if e["operation"] == operation), None)

    return wait_until(answer, "the plant's answer")


def copies(works, event):
    return [each for each in works.mqtt.payloads("events") if each["id"] == event["id"]]


def test_an_event_is_resent_unchanged_until_it_is_acknowledged_also_across_a_dead_broker(works):
    works.processes.simulator(works.broker, *FAST, plant=works.plant)
    started = command_until_started(works, "op-1", "mix", "mixer")
    finished = works.mqtt.wait_for("events", type="operation_finished")
    works.broker.kill()
    works.mqtt.forget()
    works.broker.start()
    wait_until(lambda: len(copies(works, started)) >= 2, "two more copies")
    assert all(copy == started for copy in copies(works, started))

    works.mqtt.publish("acks", {"id": started["id"], "status": "accepted", "seq": 1})
    # The plant hears the ack before this command, so no later round may hold the first event.
    command_until_started(works, "op-2", "fill", "filler")
    works.mqtt.forget()
    wait_until(lambda: len(copies(works, finished)) >= 2, "two more rounds")
    assert copies(works, started) == []


def test_an_impossible_command_is_refused_and_shows_in_the_report_and_the_exit_status(works):
    simulator = works.processes.simulator(works.broker, "--json", plant=works.plant)
    works.mqtt.publish("commands", b"{broken")
    answer = command_until_started(works, "op-1", "fill", "filler")
    assert answer["type"] == "operation_refused"
    assert answer["reason"] == "it takes 1 of paint, and there is 0"
    assert simulator.stop() == 1
    assert report_of(simulator, status=1)["commands"]["impossible"] == 1


def test_the_plant_follows_the_schedule_of_a_daemon_that_only_advises(works):
    simulator = works.processes.simulator(works.broker, "--until-done", "--json", plant=works.plant)
    works.start(*FAST)
    works.place("o-1", 3)
    report = report_of(simulator)
    assert (report["outcome"], report["orders"]["completed"]) == ("complete", 1)
    assert (report["runs"], report["stock"], report["rejected_events"]) == (6, {}, 0)
    assert works.mqtt.payloads("commands") == []


def test_a_dispatching_daemon_has_the_three_stage_plant_make_its_orders_and_no_more(
    mosquitto, processes
):
    simulator = processes.simulator(mosquitto, "--speed", 30, "--until-done", "--json")
    daemon = processes.daemon(mosquitto, "--dispatch", "--speed", 30, "--refine-time", 0)
    report = report_of(simulator)
    assert (report["outcome"], report["orders"]["completed"]) == ("complete", 2)
    assert (report["commands"]["started"], report["commands"]["impossible"]) == (22, 0)
    assert (report["stock"], report["held"]) == ({}, {})

    recorded = report_of(processes.command("replay", daemon.state_dir, "--json"))
    assert (recorded["runs"], recorded["orders"]) == (22, report["orders"])


def test_what_a_person_reports_comes_true_in_the_simulated_plant(works):
    works.plant.write_text(PLANT.replace("{resin: 1}", "{pigment: 1}"))
    works.start("--dispatch", *FAST)
    simulator = works.processes.simulator(works.broker, "--json", plant=works.plant)
    wait_until(lambda: "the plant is running" in simulator.stderr.read_text(), "the plant")
    works.mqtt.send("material_received", material="pigment", quantity=3)
    works.place("o-1")
    works.mqtt.wait_for("notices", type="order_completed")
    assert simulator.stop() == 0
    assert report_of(simulator)["stock"]["pigment"] == 2


def test_a_plant_that_joins_late_takes_over_the_run_under_way(works):
    works.start("--dispatch", *FAST)
    started = {"operation": "by-hand", "task": "mix", "unit": "mixer"}
    works.after(works.mqtt.send("operation_started", **started), "state")
    simulator = works.processes.simulator(works.broker, "--until-done", "--json", plant=works.plant)
    works.mqtt.wait_for("events", type="operation_finished", operation="by-hand")
    works.place("o-1")
    report = report_of(simulator)
    assert (report["runs"], report["commands"]["started"], report["stock"]) == (2, 1, {})


def test_another_plant_file_than_the_daemons_is_refused(works):
    works.start()
    flags = ["--prefix", works.mqtt.prefix]
    simulator = works.processes.simulator(works.broker, *flags, plant=THREE_STAGE)
    assert simulator.wait() == 2
    assert "it has no unit 'mixer'" in simulator.stderr.read_text()


def test_until_done_ends_when_the_plant_stalls(works):
    daemon = works.start("--dispatch", "--speed", 60_000, "--keepalive", 600)
    works.after(works.place("o-1"), "schedule")
    works.after(works.place("o-2"), "state")
    os.kill(daemon.pid, signal.SIGSTOP)  # It seems online, and commands nothing.
    simulator = works.processes.simulator(works.broker, "--until-done", "--json", plant=works.plant)
    assert report_of(simulator, status=1)["outcome"] == "stalled"
