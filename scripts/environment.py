"""Set up `.venv` in the checkout, with the pinned libraries. Needs nothing but Python.

python3 scripts/environment.py [dev] [benchmarks]
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
OLDEST_PYTHON = (3, 11)


def set_up(*extras: str) -> None:
    """Install the project with these extras, unless that is already done."""
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"batchreach needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    pins = ROOT / "constraints.txt"
    inputs = bytes(ROOT) + pins.read_bytes() + (ROOT / "pyproject.toml").read_bytes()
    digest = hashlib.sha256(inputs).hexdigest()[:16]
    stamps = [VENV / f"installed-{digest}-{part}" for part in ("base", *extras)]
    if PYTHON.exists() and all(stamp.exists() for stamp in stamps):
        return
    print(f"Installing batchreach into {VENV}. This takes a minute, once.", file=sys.stderr)
    if not (PYTHON.exists() and (PROGRAMS / PYTHON.name.replace("python", "pip")).exists()):
        advice = "On Debian and Ubuntu, install python3-venv."
        _step([sys.executable, "-m", "venv", str(VENV)], f"Could not create {VENV}. {advice}")
    project = f".[{','.join(extras)}]" if extras else "."
    install = ["install", "--quiet", "--disable-pip-version-check", "-c", pins.name, "-e", project]
    _step([str(PYTHON), "-m", "pip", *install], "Could not install the libraries; see above.")
    for stamp in stamps:
        stamp.touch()


def hand_over(module: str, arguments: "list[str]") -> None:
    """End this script by running a module in the environment."""
    os.environ["PATH"] = f"{PROGRAMS}{os.pathsep}{os.environ.get('PATH', os.defpath)}"
    command = [str(PYTHON), "-m", module, *arguments]
    if os.name == "nt":  # There, exec would return to the shell at once.
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


def _step(command: "list[str]", complaint: str) -> None:
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit(complaint)


if __name__ == "__main__":
    set_up(*sys.argv[1:])
