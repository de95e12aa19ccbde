"""Finished replications on disk, so that a study resumes and never repeats one."""

import json
import os
from pathlib import Path

from simulator.reporting.performance import FORMAT
from simulator.study.replication import Replication, ReportDocument


class SavedReports:
    """One file for each, named by its fingerprint: after an edit, only what changed runs again."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder

    def load(self, replication: Replication) -> ReportDocument | None:
        try:
            report = json.loads(self._path(replication).read_bytes())
        except (FileNotFoundError, ValueError):  # A power cut can leave a file empty.
            return None
        return report if isinstance(report, dict) and report.get("format") == FORMAT else None

    def save(self, replication: Replication, report: ReportDocument) -> None:
        path = self._path(replication)
        unfinished = path.with_suffix(f".{os.getpid()}.part")
        unfinished.write_text(json.dumps(report), encoding="utf-8")
        unfinished.replace(path)

    def _path(self, replication: Replication) -> Path:
        return self._folder / f"{replication.fingerprint()}.json"
