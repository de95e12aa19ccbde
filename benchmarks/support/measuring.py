"""Run a measurement in a process of its own, and say what it ran on."""

import os
import platform
import re
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeVar

Result = TypeVar("Result")

RESULTS = Path("build/benchmarks")


def in_fresh_process(function: Callable[..., Result], *arguments: Any) -> Result:
    with ProcessPoolExecutor(max_workers=1, mp_context=get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def peak_mebibytes() -> float:
    """The most resident memory that this process has had."""
    # On Linux, getrusage would count the parent's peak too.
    if peak := _system_figure("/proc/self/status", r"VmHWM:\s*(\d+)"):
        return int(peak) / 1024
    usage = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return usage / (1 << 20 if sys.platform == "darwin" else 1 << 10)


def hardware() -> str:
    processor = _system_figure("/proc/cpuinfo", r"model name\s*: (.*)") or platform.machine()
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return f"{cores} cores of {processor}, Python {platform.python_version()}"


def markdown_table(titles: list[str], rows: list[list[object]]) -> str:
    lines = [titles, ["---"] * len(titles), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def duration_text(seconds: float | None) -> str:
    if seconds is None:
        return "none"
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def _system_figure(path: str, pattern: str) -> str | None:
    match = re.search(pattern, Path(path).read_text()) if Path(path).exists() else None
    return match[1] if match else None
