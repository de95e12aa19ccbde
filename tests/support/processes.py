"""The daemon and the simulator as real processes."""

import os
import subprocess
import sys
import urllib.error
import urllib.request
from pathlib import Path

import pytest

from tests.support.brokers import free_port
from tests.support.waiting import PATIENCE, wait_until

ROOT = Path(__file__).parents[2]
THREE_STAGE = ROOT / "config" / "plants" / "three-stage.yaml"


class Process:
    """One `batchreach` command, which can be ended and started again."""

    def __init__(self, name, arguments, environment=None, module="batchreach"):
        self.command = [sys.executable, "-m", module, *map(str, arguments)]
        self.environment = {**os.environ, **(environment or {})}
        self.stdout, self.stderr = name.with_suffix(".out"), name.with_suffix(".err")
        self._process = None

    def start(self):
        with self.stdout.open("ab") as stdout, self.stderr.open("ab") as stderr:
            self._process = subprocess.Popen(
                self.command, cwd=ROOT, env=self.environment, stdout=stdout, stderr=stderr
            )
        return self

    @property
    def pid(self):
        return self._process.pid

    @property
    def running(self):
        return self._process.poll() is None

    def wait(self):
        """Its exit status, once it has ended."""
        return self._process.wait(PATIENCE)

    def stop(self):
        self._process.terminate()
        return self.wait()

    def kill(self):
        self._process.kill()
        self._process.wait()


class Daemon(Process):
    def __init__(self, name, arguments, state_dir, **options):
        self.state_dir = state_dir
        address = f"127.0.0.1:{free_port()}"
        self.http_url = f"http://{address}"
        super().__init__(name, [*arguments, "--state-dir", state_dir, "--http", address], **options)

    def get(self, path):
        """Status and text of a page, or (None, "") while nothing listens."""
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with direct.open(self.http_url + path, timeout=PATIENCE) as response:
                return response.status, response.read().decode()
        except urllib.error.HTTPError as error:
            return error.code, error.read().decode()
        except OSError:
            return None, ""

    def wait_ready(self):
        def ready():
            assert self.running, self.stderr.read_text()
            return self.get("/readyz")[0] == 200

        wait_until(ready, "the daemon to be ready")
        return self


class Processes:
    """Starts processes with their files in one folder, and ends those still running."""

    def __init__(self, folder):
        self.folder = folder
        self.started = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.started:
            process.kill()

    def command(self, *arguments, **options):
        return self._start(Process, arguments, **options)

    def daemon(self, broker, *flags, plant=THREE_STAGE, state="state", **options):
        arguments = ["run", plant, "--broker", broker.url, *flags]
        return self._start(Daemon, arguments, self.folder / state, **options)

    def simulator(self, broker, *flags, plant=THREE_STAGE, **options):
        return self.command("simulate", plant, "--broker", broker.url, *flags, **options)

    def _start(self, kind, arguments, *rest, **options):
        name = self.folder / f"{arguments[0]}-{len(self.started)}"
        self.started.append(kind(name, arguments, *rest, **options).start())
        return self.started[-1]


@pytest.fixture
def processes(tmp_path):
    with Processes(tmp_path) as launcher:
        yield launcher
    for process in launcher.started:  # pytest shows this if the test has failed.
        print(process.stderr.name, process.stderr.read_text()[-4000:], sep="\n")
