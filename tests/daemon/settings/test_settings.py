import json
import re
from pathlib import Path

import pytest
import structlog

from daemon.logs import configure_logging
from daemon.settings import ClientSettings, ConnectionSettings, Settings, load_settings
from daemon.settings.loading import EverySetting
from planner.io import InputError
from tests.support.processes import ROOT


@pytest.fixture
def file(tmp_path):
    return tmp_path / "settings.yaml"


def test_a_flag_goes_before_the_environment_and_that_before_the_file(file, monkeypatch):
    file.write_text("format: 1\nspeed: 2\nhorizon: 20\nseed: 3\ndispatch: yes")
    monkeypatch.setenv("BATCHREACH_SPEED", "5")
    monkeypatch.setenv("BATCHREACH_HORIZON", "50")
    monkeypatch.setenv("BATCHREACH_SEED", "")
    settings = load_settings(Settings, file, {"speed": "7,5", "horizon": None})
    assert (settings.speed, settings.horizon, settings.seed) == (7.5, 50, 3)
    assert settings.policy.dispatch


def test_one_file_serves_every_command_and_its_paths_start_from_its_folder(file):
    file.write_text("plant: plants/a.yaml\nstate_dir: /var/lib/x\ntimeout: 3\n", "utf-16")
    assert load_settings(Settings, file, {}).state_dir == Path("/var/lib/x")
    client = load_settings(ClientSettings, file, {})
    assert (client.plant, client.timeout) == (file.parent / "plants/a.yaml", 3)


def test_a_file_of_comments_alone_changes_nothing(file):
    file.write_text("# speed: 3\n\n")
    assert load_settings(Settings, file, {}) == Settings()


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("speed: 1\nbrokr: x", "line 2: brokr: unknown key 'brokr'; did you mean 'broker'"),
        ("speed: 0", "line 1: speed: must be greater than"),
        ("speed: true", "must be a number"),
        ("retention: 30", "needs a unit"),
        ("http: localhost", "must be HOST:PORT"),
        ("prefix: a/#", "must be a topic without"),
        ("format: 2\nnovel: 1", "format 2 is newer"),
        ("- speed", "must be a mapping"),
    ],
)
def test_a_mistake_in_the_file_is_named(file, text, complaint):
    file.write_text(text)
    with pytest.raises(InputError, match=re.escape(complaint)):
        load_settings(Settings, file, {})


def test_a_bad_value_is_blamed_on_its_variable_or_flag(monkeypatch):
    monkeypatch.setenv("BATCHREACH_THREADS", "many")
    with pytest.raises(InputError, match=r"^BATCHREACH_THREADS: "):
        load_settings(Settings, None, {})
    with pytest.raises(InputError, match=r"^--threads: "):
        load_settings(Settings, None, {"threads": "0"})


@pytest.mark.parametrize(
    ("values", "complaint"),
    [
        ({"password": "p"}, "needs a username"),
        ({"ca_file": "ca.pem"}, "write mqtts://"),
        ({"broker": "mqtts://127.0.0.1", "ca_file": "absent.pem"}, "absent.pem: is no usable"),
        ({"broker": "mqtts://127.0.0.1", "cert_file": "absent.pem"}, "absent.pem: needs to be"),
        ({"broker": "mqtts://127.0.0.1", "key_file": "a.key"}, "needs a cert_file"),
        ({"username": "u", "password_file": "absent"}, "absent: cannot be read"),
    ],
)
def test_credentials_that_cannot_work_are_refused_at_once(values, complaint):
    with pytest.raises(InputError, match=complaint):
        ConnectionSettings(**values).connection()


@pytest.mark.parametrize("style", ["json", "text"])
def test_a_traceback_shows_no_password_and_an_id_cannot_steer_the_terminal(capsys, style):
    secret = "hun" + "ter2"
    settings = Settings(broker=f"mqtt://user:{secret}@127.0.0.1", password=secret)
    configure_logging("info", style)
    try:
        raise RuntimeError(settings, settings.connection())
    except RuntimeError:
        structlog.get_logger().exception("failed", event_id="\x1b[2J")
    output = capsys.readouterr().err
    assert "RuntimeError" in output
    assert secret not in output
    assert "\x1b" not in output
    if style == "json":
        assert json.loads(output)["event_id"] == "\x1b[2J"


def test_the_settings_page_lists_every_setting_with_its_default():
    page = (ROOT / "docs" / "settings.md").read_text()
    cells = re.findall(r"^\|.*\|(.*)\|$", page, re.MULTILINE)
    listed = re.findall(r"`(\w+)`(?: \((.*?)\))?", "".join(cells))
    defaults = {
        key: "" if field.default is None else str(field.default).lower().removesuffix(".0")
        for key, field in EverySetting.model_fields.items()
    }
    assert sorted(listed) == sorted(defaults.items())
