import subprocess
from pathlib import Path

import pytest
import yaml

from tests.support.processes import ROOT

CONFIG = ROOT / "config" / "prometheus"
CASES = Path(__file__).with_name("alert_cases.yaml")
GROUPS = yaml.safe_load((CONFIG / "alerts.yaml").read_text())["groups"]


@pytest.mark.parametrize(
    "arguments", [["check", "config", CONFIG / "prometheus.yaml"], ["test", "rules", CASES]]
)
def test_promtool_accepts_the_rules_and_they_fire_when_they_should(arguments):
    result = subprocess.run(["promtool", *arguments], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def test_every_alert_has_a_case_and_a_remedy_in_the_manual():
    manual = (ROOT / "docs" / "operations.md").read_text(encoding="utf-8")
    for alert in [rule["alert"] for group in GROUPS for rule in group["rules"]]:
        assert f"alertname: {alert}\n" in CASES.read_text()
        assert f"| `{alert}` |" in manual
