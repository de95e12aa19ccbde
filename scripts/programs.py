"""Provide the real programs that the tests run against. No test is skipped for want of one."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

DEBIAN_PACKAGES = {
    "mosquitto": "mosquitto",
    "mosquitto_pub": "mosquitto-clients",
    "chromium": "chromium",
    "prometheus": "prometheus",
    "promtool": "prometheus",
    "openssl": "openssl",
    "dot": "graphviz",
    "systemd-analyze": "systemd",
}
"""By the program that each brings."""

_SERVICES = ("mosquitto", "prometheus")


def provide_programs() -> None:
    """Install what is missing with apt-get where that is possible, and otherwise say what it is."""
    if missing := _missing():
        _install(sorted({DEBIAN_PACKAGES[program] for program in missing}))
    if missing := _missing():
        packages = " ".join(sorted({DEBIAN_PACKAGES[program] for program in missing}))
        sys.exit(
            f"The tests need these programs on PATH: {', '.join(missing)}.\n"
            f"On Debian: sudo apt-get install --no-install-recommends {packages}\n"
            "Elsewhere, install them with the system's package manager. Then run this again."
        )


def _missing() -> "list[str]":
    path = f"{os.environ.get('PATH', os.defpath)}{os.pathsep}/usr/sbin"
    return [program for program in DEBIAN_PACKAGES if not shutil.which(program, path=path)]


def _install(packages: "list[str]") -> None:
    if not shutil.which("apt-get"):
        return
    is_root = os.geteuid() == 0
    if not is_root and not _may_use_sudo(packages):
        return
    sudo = [] if is_root else ["sudo"] if sys.stdin.isatty() else ["sudo", "--non-interactive"]
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    commands = [[*apt, "update"], [*apt, "install", "--no-install-recommends", *packages]]
    # Debian starts the servers it installs. The tests start their own, so nobody wants those.
    services = [package for package in packages if package in _SERVICES]
    if services and Path("/run/systemd/system").is_dir():
        commands.append([*sudo, "systemctl", "disable", "--now", *services])
    for command in commands:
        print(f"+ {shlex.join(command)}", file=sys.stderr)
        subprocess.call(command, stdout=sys.stderr)


def _may_use_sudo(packages: "list[str]") -> bool:
    """A person at a terminal is asked first, since this changes their system."""
    if not shutil.which("sudo"):
        return False
    if not sys.stdin.isatty():
        return True
    print(f"The tests need these packages: {', '.join(packages)}.")
    return input("Install them with sudo apt-get? [y/N] ").strip().lower() in ("y", "yes")


if __name__ == "__main__":
    provide_programs()
