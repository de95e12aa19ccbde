"""The cache of compiled code, on a small package with two kernels."""

import json
import os
import subprocess
import sys

import pytest

from tests.support.processes import ROOT

KERNEL = "from planner.runtime.compilation import kernel, subroutine\n"
FILES = {
    "__init__.py": "",
    "model/__init__.py": "",
    "model/constants.py": "STEP = 1\n",
    "one/__init__.py": "",
    "one/callee.py": f"{KERNEL}from ..model import (  # (a comment)\n    constants,\n)\n"
    "@subroutine\ndef step(x):\n    return x + constants.STEP\n",
    "one/caller.py": f"{KERNEL}from toy.one.callee import step\n"
    "@kernel\ndef first(x):\n    return step(x)\n",
    "two.py": f"{KERNEL}@kernel\ndef second(x):\n    return 2 * x\n",
}
SCRIPT = """
import json
from toy.one.caller import first
from toy.two import second
results = [first(10), second(10)]
compiled = [kernel.__name__ for kernel in (first, second) if kernel._cache_misses]
print(json.dumps([results, compiled]))
"""


@pytest.fixture
def run(tmp_path):
    for name, text in FILES.items():
        (file := tmp_path / "toy" / name).parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)

    def results_and_compiled(cache=tmp_path / "cache"):
        environment = os.environ | {"PYTHONPATH": str(ROOT), "BATCHREACH_CACHE_DIR": str(cache)}
        command = [sys.executable, "-B", "-c", SCRIPT]
        return json.loads(subprocess.check_output(command, cwd=tmp_path, env=environment))

    return results_and_compiled


def test_an_edit_recompiles_the_kernels_that_import_it_and_no_other(run, tmp_path):
    assert run() == [[11, 20], ["first", "second"]]
    (tmp_path / "toy/model/constants.py").write_text("STEP = 2\n")
    assert run() == [[12, 20], ["first"]]


def test_a_damaged_cache_is_compiled_again_and_mended(run, tmp_path):
    run()
    cut, changed = (tmp_path / "cache").rglob("*.nbc")
    cut.write_bytes(cut.read_bytes()[:100])
    changed.write_bytes(changed.read_bytes().replace(b"toy", b"tox"))
    assert run() == [[11, 20], ["first", "second"]]
    assert run() == [[11, 20], []]


def test_a_cache_that_cannot_be_written_stops_nothing(run, tmp_path):
    below_a_file = tmp_path / "toy/two.py/cache"  # Permissions would not stop root.
    assert run(below_a_file) == [[11, 20], ["first", "second"]]
