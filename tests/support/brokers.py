"""A real Mosquitto on a free loopback port."""

import getpass
import os
import shutil
import signal
import socket
import subprocess

import pytest

from tests.support.waiting import wait_until


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Mosquitto:
    """Keeps its port across restarts. `configuration` follows the listener's line."""

    def __init__(self, folder, configuration="allow_anonymous true\nset_tcp_nodelay true"):
        self.port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self._process = None
        self._log = folder / f"mosquitto-{self.port}.log"
        self._file = folder / f"mosquitto-{self.port}.conf"
        self.configure(configuration)

    def configure(self, configuration):
        """For the next start."""
        self._file.write_text(
            f"user {getpass.getuser()}\nlistener {self.port} 127.0.0.1\n{configuration}\n"
        )

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()

    def start(self):
        program = shutil.which("mosquitto", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
        assert program, "these tests need Mosquitto"
        with self._log.open("ab") as log:
            self._process = subprocess.Popen([program, "-c", self._file], stdout=log, stderr=log)
        wait_until(self._listens, "Mosquitto to listen")
        return self

    def stop(self):
        self._process.terminate()
        self._process.wait()

    def kill(self):
        """End it with all it has queued and retained."""
        if self._process:
            self._process.kill()
            self._process.wait()

    def freeze(self):
        """Leave its connections open, but let it answer nothing."""
        self._process.send_signal(signal.SIGSTOP)

    def thaw(self):
        self._process.send_signal(signal.SIGCONT)

    def _listens(self):
        assert self._process.poll() is None, self._log.read_text()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


@pytest.fixture
def mosquitto(tmp_path):
    with Mosquitto(tmp_path) as broker:
        yield broker
