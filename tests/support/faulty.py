"""`python -m tests.support.faulty` is the command line, with faults that a test can switch on.

Each fault is a file in the folder that the variable FAULTS names.
"""

import os
import signal
import threading
import time
from pathlib import Path


class Faults:
    """The test's side: pass `options` when starting the daemon."""

    def __init__(self, folder):
        self.folder = folder / "faults"
        self.folder.mkdir()
        self.options = {"module": __name__, "environment": {"FAULTS": str(self.folder)}}

    def set(self, name, value="on"):
        (self.folder / "draft").write_text(str(value))
        (self.folder / "draft").replace(self.folder / name)

    def clear(self, name):
        (self.folder / name).unlink()


def fault(name):
    try:
        return (Path(os.environ["FAULTS"]) / name).read_text()
    except FileNotFoundError:
        return None


def install():
    from daemon.core.core import Core
    from daemon.mqtt import Link
    from daemon.service import search_thread
    from planner import planning

    wall_clock, plan, receive, publish = time.time, planning.plan, Core.receive, Link.publish

    def faulty_plan(*arguments, **options):
        if fault("search") == "raises":
            raise MemoryError("the search was made to fail")
        if fault("search") == "hangs":
            threading.Event().wait()
        return plan(*arguments, **options)

    def faulty_receive(self, payload, now):
        step = receive(self, payload, now)
        if (poison := fault("poison")) and poison.encode() in payload:
            raise KeyError("the core was made to fail")
        return step

    def faulty_publish(self, topic, *arguments, **options):
        if topic.rpartition("/")[2] == fault("die_before"):
            os.kill(os.getpid(), signal.SIGKILL)
        publish(self, topic, *arguments, **options)

    time.time = lambda: wall_clock() + float(fault("clock_step") or 0)
    planning.plan, Core.receive, Link.publish = faulty_plan, faulty_receive, faulty_publish
    search_thread.OVERRUN = float(fault("overrun") or search_thread.OVERRUN)


if __name__ == "__main__":
    from batchreach.cli import main

    install()
    main()
