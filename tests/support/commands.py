"""Run a `batchreach` command in the test's own process."""

import io
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

import pytest

from batchreach.cli import main
from planner.runtime.preparation import prepare


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def run_command(*arguments):
    prepare()  # Or whichever command comes first would say that it is compiling.
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as ending:
        main([str(argument) for argument in arguments])
    return Outcome(ending.value.code, out.getvalue(), err.getvalue())
