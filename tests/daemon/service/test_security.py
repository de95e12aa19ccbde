"""The example configuration and access rules, run by a real Mosquitto."""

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


def certify(folder, name, *options):
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes"]
    files = ["-keyout", f"{name}.key", "-out", f"{name}.pem"]
    command = ["openssl", "req", "-x509", *key, *files, "-subj", f"/CN={name}", *options]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


@pytest.fixture
def certs(tmp_path):
    folder = tmp_path / "certs"
    folder.mkdir()
    for authority in ("ca", "stranger"):
        certify(folder, authority, "-addext", "keyUsage=keyCertSign")
    signed = ["-CA", "ca.pem", "-CAkey", "ca.key", "-addext", "basicConstraints=CA:FALSE"]
    certify(folder, "broker", *signed, "-addext", "subjectAltName=IP:127.0.0.1")
    certify(folder, "client", *signed)
    return folder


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


def tls_flags(certs, authority="ca"):
    client = ["--cert-file", certs / "client.pem", "--key-file", certs / "client.key"]
    return ["--ca-file", certs / f"{authority}.pem", *client]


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
        assert processes.daemon(broker, *flags, state="second").wait() == 1
    assert daemon.stop() == 0
    for file in [daemon.stderr, *daemon.state_dir.iterdir()]:
        assert b"s3cret" not in file.read_bytes()


@pytest.mark.parametrize(
    ("authority", "password", "cause"),
    [("stranger", None, "certificate verify failed"), ("ca", "s3cret guess", "Not authorized")],
)
def test_a_wrong_authority_or_password_is_named(
    broker, certs, processes, authority, password, cause
):
    flags = ["--broker", broker.url, *tls_flags(certs, authority), "--log-level", "debug"]
    daemon = processes.daemon(broker, *flags, environment=login("daemon", password))
    status = processes.command(
        "status", *flags, "--timeout", "60", environment=login("daemon", password)
    )
    assert status.wait() == 1
    assert cause in status.stderr.read_text().splitlines()[-1]
    wait_until(lambda: daemon.get("/api/schedule")[0] == 200, "the daemon to start")
    assert daemon.get("/readyz")[0] == 503
    assert "s3cret" not in daemon.stderr.read_text() + status.stderr.read_text()
