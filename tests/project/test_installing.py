"""The package, built and installed outside the checkout. Its libraries are those at hand."""

import ast
import os
import shutil
import site
import subprocess
import sys
import sysconfig
import tomllib
import venv
import zipfile
from importlib.metadata import packages_distributions

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.processes import ROOT

PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
PACKAGES = PYPROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
NO_DOWNLOADS = ["--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"]


def run(*command, folder):
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHONPATH", "GIT_"))}
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The checkout as it stands, which need not be committed or even be a git repository."""
    folder = tmp_path_factory.mktemp("repository")
    for name in [*PACKAGES, "config"]:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for path in [ROOT / "pyproject.toml", ROOT / ".gitignore", *ROOT.glob("*.md")]:
        shutil.copy(path, folder)
    settings = ["-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=0"]
    for step in (["init"], ["add", "."], ["commit", "--message", "Everything"]):
        run("git", *settings, *step, folder=folder)
    return folder


@pytest.fixture(scope="module")
def wheel(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "pip", "wheel", *NO_DOWNLOADS, repository, folder=folder)
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_every_file_of_the_packages_and_the_examples(repository, wheel):
    expected = {f"{name}/{file}" for name in PACKAGES for file in files_in(repository / name)}
    expected |= {f"batchreach/config/{file}" for file in files_in(repository / "config")}
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected


@pytest.mark.parametrize("origin", ["wheel", "git URL"])
def test_the_installed_demo_runs(origin, repository, wheel, tmp_path):
    venv.create(home := tmp_path / "environment", symlinks=True)
    libraries = home / sysconfig.get_path("purelib", "venv", {"base": "."})
    (libraries / "at-hand.pth").write_text("\n".join(site.getsitepackages()))
    python = home / "bin" / "python"
    source = wheel if origin == "wheel" else f"git+{repository.as_uri()}"
    install = ["install", *NO_DOWNLOADS, "--ignore-installed", source]
    run(python, "-m", "pip", *install, folder=tmp_path)
    where = run(python, "-c", "import batchreach; print(batchreach.__file__)", folder=tmp_path)
    assert where.startswith(str(home))
    shown = run(home / "bin" / "batchreach", "demo", "--speed", "50", folder=tmp_path)
    assert "0 impossible commands" in shown


def imported_libraries():
    for path in (path for name in PACKAGES for path in (ROOT / name).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                module = node.module if isinstance(node, ast.ImportFrom) else node.names[0].name
                yield module.partition(".")[0]


def test_every_library_that_the_product_imports_is_a_dependency():
    project = PYPROJECT["project"]
    requirements = [*project["dependencies"], *project["optional-dependencies"]["study"]]
    declared = {Requirement(line).name for line in requirements}
    parts_of_those = {"pydantic-core", "paho-mqtt", "llvmlite", "dask"}
    modules = set(imported_libraries()) - set(PACKAGES) - sys.stdlib_module_names
    providers = packages_distributions()
    used = {canonicalize_name(providers[module][0]) for module in modules}
    assert used - parts_of_those == declared - {"tzdata"}  # zoneinfo finds that by itself.


def test_every_requirement_has_a_pin_that_satisfies_it():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = dict(line.split()[0].split("==") for line in lines if not line.startswith("#"))
    project = PYPROJECT["project"]
    for group in [project["dependencies"], *project["optional-dependencies"].values()]:
        for wanted in map(Requirement, group):
            assert wanted.name == project["name"] or pins[wanted.name] in wanted.specifier
