"""The reference pages leave nothing out, and their examples give what they show."""

import doctest
import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest
import typer.main

import batchreach
from batchreach.cli import app
from planner.io import limits
from planner.io.plants.schema import PlantFile
from tests.support.commands import run_command
from tests.support.processes import ROOT

COMMANDS = typer.main.get_command(app).commands


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


def blocks(text, heading):
    return re.findall(rf"^```{heading}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def output_of(line):
    command, _, target = line.partition(" > ")
    program, *arguments = shlex.split(command)
    if program == "batchreach":
        _, out, err = run_command(*arguments)
    else:
        out, err = subprocess.check_output([program, *arguments], encoding="utf-8-sig"), ""
    if target:
        Path(target).write_text(out, encoding="utf-8")
    return err if target else out + err


@pytest.mark.parametrize("name", ["plant-file", "command-line"])
def test_the_commands_print_what_the_page_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for file, content in blocks(page(name), r"\w+ file=(\S+)"):
        Path(file).write_text(content, encoding="utf-8")
    steps = re.split(r"^\$ ", "".join(blocks(page(name), "console")), flags=re.MULTILINE)[1:]
    assert steps
    for step in steps:
        line, _, shown = step.partition("\n")
        printed = output_of(line)
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed


@pytest.mark.parametrize(
    "text", [page("python-api"), batchreach.__doc__], ids=["python-api", "docstring"]
)
def test_the_python_examples_give_what_they_show(text, monkeypatch):
    monkeypatch.chdir(ROOT)
    examples = doctest.DocTestParser().get_doctest(text, {}, "examples", os.devnull, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert failed == 0 < attempted


def test_every_public_name_is_described():
    text = page("python-api")
    assert [name for name in batchreach.__all__ if not re.search(rf"[`.]{name}\b", text)] == []


def test_every_key_of_a_plant_file_is_described():
    schema = PlantFile.model_json_schema()
    keys = {
        key for part in [schema, *schema["$defs"].values()] for key in part.get("properties", ())
    }
    assert [key for key in keys if f"`{key}`" not in page("plant-file")] == []


def test_every_limit_is_stated():
    table = page("plant-file").partition("## Limits")[2]
    for name in filter(str.isupper, vars(limits)):
        limit = getattr(limits, name)
        assert (f" {limit >> 20} MiB" if name.endswith("BYTES") else f" {limit:,} ") in table, name


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_is_listed_and_each_of_its_flags_is_on_some_page(name):
    assert re.search(rf"^\| `batchreach (\w+`, `)*{name}\b", page("command-line"), re.MULTILINE)
    manual = "".join(page(path.stem) for path in (ROOT / "docs").glob("*.md"))
    flags = [flag for option in COMMANDS[name].params for flag in option.opts if flag[:2] == "--"]
    missing = [flag for flag in flags if flag not in manual]
    assert [f for f in missing if f"`{f[2:].replace('-', '_')}`" not in page("settings")] == []
