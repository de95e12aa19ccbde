import resource
from pathlib import Path

from daemon.service.rate_limit import RateLimit
from tests.support.waiting import wait_until

MEGABYTE = 1 << 20


def cap_memory(daemon, extra):
    status = Path(f"/proc/{daemon.pid}/status").read_text()
    limit = int(status.split("VmData:")[1].split()[0]) * 1024 + extra
    resource.prlimit(daemon.pid, resource.RLIMIT_DATA, (limit, limit))


def test_huge_and_deep_payloads_are_refused_within_a_cap_on_memory(works):
    daemon = works.start()
    works.after(works.place("o-1"), "schedule")
    cap_memory(daemon, 150 * MEGABYTE)
    padded = b'{"type": "unit_up", "unit": "mixer", "note": "%s"}' % (b"x" * 15 * MEGABYTE)
    payloads = [padded] * 12 + [b"[" * 200_000, b"\xff\x00" * 1000, b""]
    for payload in payloads:
        works.mqtt.publish("events", payload)

    def rejected():
        return [ack for ack in works.mqtt.payloads("acks") if ack["status"] == "rejected"]

    wait_until(lambda: len(rejected()) == len(payloads), "every refusal")
    assert all(ack["reason"] for ack in rejected())
    assert works.open_orders() == ["o-1"]
    assert sum(file.stat().st_size for file in daemon.state_dir.iterdir()) < 5 * MEGABYTE


def test_events_above_the_rate_limit_are_refused_and_may_be_sent_again(works):
    works.start("--max-event-rate", "2")
    receipt = {"material": "pigment", "quantity": 1}
    for number in range(300):
        works.mqtt.publish("events", {"id": f"e-{number}", "type": "material_received", **receipt})
    works.mqtt.wait_for("acks", id="e-299")
    acks = works.mqtt.payloads("acks")
    refused = [ack["id"] for ack in acks if ack["status"] == "rejected"]
    assert 0 < len(refused) <= 280

    def again():
        ack = works.mqtt.send("material_received", id=refused[0], **receipt)
        return ack if ack["status"] == "accepted" else None

    state = works.after(wait_until(again, "the limit to relax"), "state")
    assert state["stocks"]["pigment"] == 300 - len(refused) + 1


def test_the_rate_limit_lets_a_burst_through_and_then_its_rate():
    limit = RateLimit(per_second=5)
    assert sum(limit.admits(now=1000) for _ in range(100)) == 50
    assert sum(limit.admits(now=1002) for _ in range(100)) == 10
