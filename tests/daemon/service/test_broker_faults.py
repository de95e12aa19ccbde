from tests.support.clients import Listener
from tests.support.waiting import wait_until
from tests.support.works import PREFIX, metric


def retained(works):
    """What a client finds that subscribes now."""
    with Listener(works.broker, PREFIX) as client:
        client.wait_for("status", state="online")
        return client.wait_for("state"), client.wait_for("schedule")


def test_the_daemon_waits_for_an_absent_broker_and_restores_a_killed_ones_topics(works):
    works.broker.kill()
    daemon = works.launch("--dispatch")
    wait_until(lambda: daemon.get("/api/schedule")[0] == 200, "a plan without a broker")
    assert (daemon.get("/healthz")[0], daemon.get("/readyz")[0]) == (200, 503)
    works.broker.start()
    daemon.wait_ready()
    works.place("o-1")
    command = works.mqtt.wait_for("commands", type="start")

    for end in (works.broker.stop, works.broker.kill):
        end()
        wait_until(lambda: daemon.get("/readyz")[0] == 503, "the loss to be noticed")
        assert metric(daemon, "broker_connected") == 0
        works.mqtt.forget()
        works.broker.start()
        state, schedule = retained(works)
        assert [order["order"] for order in state["orders"]] == ["o-1"]
        assert [order["id"] for order in schedule["orders"]] == ["o-1"]
        works.mqtt.wait_for("commands", operation=command["operation"])


def test_a_silent_broker_is_noticed_and_the_status_ends_up_online(works):
    daemon = works.start("--keepalive", "1")
    works.broker.freeze()
    wait_until(lambda: daemon.get("/readyz")[0] == 503, "the silence to be noticed")
    works.broker.thaw()
    works.place("o-1")
    assert works.open_orders() == ["o-1"]
    wait_until(lambda: works.mqtt.latest("status")["state"] == "online", "the last status")


def test_sigterm_stops_a_daemon_that_has_never_had_a_broker(works):
    works.broker.kill()
    daemon = works.launch()
    wait_until(lambda: daemon.get("/healthz")[0] == 200, "the daemon to start")
    assert daemon.stop() == 0
