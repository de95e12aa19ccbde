"""The example configuration and access rules, run by a real Mosquitto."""

import ssl
import subprocess

import pytest

from tests.support.brokers import Mosquitto
from tests.support.clients import Listener
from tests.support.processes import ROOT
from tests.support.waiting import wait_until

EXAMPLES = ROOT / "config" / "mosquitto"
USERS = ("daemon", "plant", "office", "viewer")


def password_of(user):
    return f"s3cret {user}"


@pytest.fixture
def certs(tmp_path):
    """Those of the plant, with another authority's in `stranger`."""
    (tmp_path / "certs/stranger").mkdir(parents=True)
    for folder in ("certs", "certs/stranger"):
        command = ["sh", EXAMPLES / "make-certificates.sh", "IP:127.0.0.1", "client"]
        subprocess.run(command, cwd=tmp_path / folder, check=True, capture_output=True)
    return tmp_path / "certs"


@pytest.fixture
def broker(tmp_path, certs):
    (tmp_path / "acl").write_text((EXAMPLES / "acl").read_text())
    (tmp_path / "passwords").write_text("".join(f"{u}:{password_of(u)}\n" for u in USERS))
    subprocess.run(["mosquitto_passwd", "-U", tmp_path / "passwords"], check=True)
    configuration = (EXAMPLES / "mosquitto.conf").read_text().replace("listener 8883", "")
    for folder in ("/etc/mosquitto", "/var/lib/mosquitto"):
        configuration = configuration.replace(folder, str(tmp_path))
    with Mosquitto(tmp_path, configuration) as mosquitto:
        mosquitto.url = mosquitto.url.replace("mqtt:", "mqtts:")
        yield mosquitto


def tls_flags(certs, authority=".", client="."):
    flags = ["--ca-file", certs / authority / "ca.pem"]
    if client:
        flags += ["--cert-file", certs / client / "client.pem"]
        flags += ["--key-file", certs / client / "client.key"]
    return flags


def login(user, password=None):
    return {"BATCHREACH_USERNAME": user, "BATCHREACH_PASSWORD": password or password_of(user)}


def client_of(user, broker, certs):
    def prepare(client):
        client.tls_set(certs / "ca.pem", certs / "client.pem", certs / "client.key")
        client.username_pw_set(user, password_of(user))

    return Listener(broker, prepare=prepare)


def test_under_the_example_rules_all_works_and_only_the_daemon_commands(broker, certs, processes):
    secret = processes.folder / "secret"
    secret.write_bytes(password_of("daemon").encode() + b"\r\n")
    flags = [*tls_flags(certs), "--username", "daemon", "--password-file", secret]
    with client_of("plant", broker, certs) as plant:
        for user in ("plant", "office", "viewer"):
            with client_of(user, broker, certs) as intruder:
                intruder.publish("commands", {"type": "start", "by": user}).wait_for_publish()
        daemon = processes.daemon(broker, *flags, "--dispatch", "--log-level", "debug")
        plant.wait_for("commands", type="start", task="fill_A")
        assert not any("by" in command for command in plant.payloads("commands"))

        place = ["order", "place", "X", "2", "--id", "x-9", "--broker", broker.url]
        assert processes.command(*place, *tls_flags(certs), environment=login("office")).wait() == 0
        plant.wait_for("schedule", lambda plan: "x-9" in [o["id"] for o in plan["orders"]])
        quote = ["quote", "X", "2", "--broker", broker.url, *tls_flags(certs)]
        assert processes.command(*quote, environment=login("office")).wait() == 0
        plant.wait_for("units/R1/next")
        assert processes.daemon(broker, *flags, state="second").wait() == 1
    assert daemon.stop() == 0
    for file in [daemon.stderr, *daemon.state_dir.iterdir()]:
        assert b"s3cret" not in file.read_bytes()


def test_under_the_example_rules_the_simulator_hears_other_peoples_events(broker, certs):
    with client_of("plant", broker, certs) as plant, client_of("office", broker, certs) as office:
        office.publish("events/erp", {"type": "unit_down", "unit": "R1"})
        plant.wait_for("events/erp", unit="R1")


def test_the_certificates_pass_the_strict_checks_of_newer_pythons(broker, certs):
    context = ssl.create_default_context(cafile=certs / "ca.pem")
    context.verify_flags |= ssl.VERIFY_X509_STRICT
    context.load_cert_chain(certs / "client.pem", certs / "client.key")
    with Listener(
        broker,
        prepare=lambda client: (
            client.tls_set_context(context),
            client.username_pw_set("plant", password_of("plant")),
        ),
    ) as plant:
        plant.publish("events", {"type": "unit_up", "unit": "R1"})
        plant.wait_for("events", unit="R1")


@pytest.mark.parametrize(
    ("certificates", "password", "cause"),
    [
        ({"authority": "stranger"}, None, "certificate verify failed"),
        ({"client": "stranger"}, None, "client certificate"),
        ({"client": None}, None, "client certificate"),
        ({}, "s3cret guess", "Not authorized"),
    ],
)
def test_a_wrong_certificate_or_password_is_named(
    broker, certs, processes, certificates, password, cause
):
    flags = ["--broker", broker.url, *tls_flags(certs, **certificates), "--log-level", "debug"]
    daemon = processes.daemon(broker, *flags, environment=login("daemon", password))
    status = processes.command(
        "status", *flags, "--timeout", "60", environment=login("daemon", password)
    )
    assert status.wait() == 1
    assert cause in status.stderr.read_text().splitlines()[-1]
    wait_until(lambda: daemon.get("/api/schedule")[0] == 200, "the daemon to start")
    assert daemon.get("/readyz")[0] == 503
    assert "s3cret" not in daemon.stderr.read_text() + status.stderr.read_text()
