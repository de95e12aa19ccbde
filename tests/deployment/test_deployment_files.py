"""What can be checked of the deployment files without an engine to run them."""

import json
import os
import re
import shlex
import subprocess
import sys

import kubernetes_validate
import pytest
import typer.main
import yaml

from batchreach.cli import app
from batchreach.version import __version__
from daemon.settings import Settings, environment_name
from tests.support.brokers import free_port
from tests.support.monitors import Stage
from tests.support.processes import ROOT

DOCKERFILE = ROOT / "Dockerfile"
COMPOSE = ROOT / "compose.yaml"
UNIT = ROOT / "config" / "deploy" / "batchreach@.service"
KUBERNETES = ROOT / "config" / "deploy" / "kubernetes.yaml"

SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]
RESOURCES = list(yaml.safe_load_all(KUBERNETES.read_text()))
CONTAINER = RESOURCES[-1]["spec"]["template"]["spec"]["containers"][0]
UNIT_COMMAND = shlex.split(re.search(r"^ExecStart=(.*)", UNIT.read_text(), re.MULTILINE)[1])


@pytest.mark.parametrize("file", [DOCKERFILE, UNIT, KUBERNETES], ids=lambda file: file.name)
def test_every_variable_is_one_that_the_program_reads(file):
    known = {environment_name(key) for key in [*Settings.model_fields, "cache_dir"]}
    assert set() < set(re.findall(r"BATCHREACH_\w+", file.read_text())) <= known


@pytest.mark.parametrize(
    "arguments",
    [
        SERVICES["daemon"]["command"],
        SERVICES["simulator"]["command"],
        UNIT_COMMAND[1:],
        CONTAINER["args"],
    ],
    ids=["compose daemon", "compose simulator", "systemd", "kubernetes"],
)
def test_every_command_and_flag_exists(arguments):
    name, *rest = arguments
    command = typer.main.get_command(app).commands[name]
    assert command.make_context(name, rest).args == []


def test_the_image_s_health_check_passes_only_while_a_daemon_answers():
    _python, *check = json.loads(re.search(r"^ +CMD (.*)", DOCKERFILE.read_text(), re.MULTILINE)[1])
    port = free_port()
    environment = os.environ | {"BATCHREACH_HTTP": f"0.0.0.0:{port}"}

    def status():
        return subprocess.run(
            [sys.executable, *check], env=environment, capture_output=True
        ).returncode

    with Stage().served(port):
        assert status() == 0
    assert status() == 1


def test_the_compose_file_is_valid_by_its_specification():
    check = ["-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE]
    result = subprocess.run([sys.executable, *check], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout


def test_the_files_that_compose_names_exist():
    mounted = re.findall(r"- \./([^:]+):", COMPOSE.read_text())
    arguments = SERVICES["daemon"]["command"] + SERVICES["simulator"]["command"]
    read = re.findall(r"/(config/\S+)", " ".join(arguments))
    assert mounted and read
    assert [path for path in mounted + read if not (ROOT / path).exists()] == []


def test_compose_publishes_its_open_services_on_loopback_only():
    ports = [port for service in SERVICES.values() for port in service.get("ports", [])]
    assert {port.split(":")[0] for port in ports} == {"127.0.0.1"}


def test_systemd_finds_no_fault_in_the_unit(tmp_path):
    unit = tmp_path / "batchreach@dairy.service"
    unit.write_text(UNIT.read_text().replace(UNIT_COMMAND[0], sys.executable))
    result = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert unit.name not in result.stderr  # An unknown key is only a warning.


def test_the_kubernetes_resources_are_valid_and_name_this_version():
    for resource in RESOURCES:
        kubernetes_validate.validate(
            resource, kubernetes_validate.utils.latest_version(), strict=True
        )
    assert CONTAINER["image"] == f"batchreach:{__version__}"
