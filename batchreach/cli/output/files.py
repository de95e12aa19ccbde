"""Files that a command writes beside what it prints."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from planner.io import InputError


def check_outputs(csv: Path | None, chart: Path | None, inputs: list[Path | None]) -> None:
    """Refuse before the work what could be refused only after it."""
    taken = {path.resolve() for path in inputs if path}
    for path in filter(None, [csv, chart]):
        if path.is_dir() or not path.parent.is_dir():
            cause = "it is a folder" if path.is_dir() else "its folder does not exist"
            raise InputError(f"cannot be written: {cause}", str(path))
        if path.resolve() in taken:
            raise InputError("would overwrite another file of this command", str(path))
        taken.add(path.resolve())
    if chart:
        from daemon.charts import check_chart_path

        try:
            check_chart_path(chart)
        except ValueError as error:
            raise InputError(str(error)) from None


@contextlib.contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", str(path)) from None
