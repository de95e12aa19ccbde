import re

import pytest

from daemon.settings import Settings, load_settings
from tests.support.commands import run_command


def test_the_plant_solves_as_written(tmp_path):
    folder = tmp_path / "new" / "folder"
    assert run_command("init", folder).status == 0
    assert run_command("solve", folder / "plant.yaml", "--work-limit", 0).status == 0


def test_every_setting_is_there_and_uncommenting_it_changes_nothing(tmp_path):
    run_command("init", tmp_path)
    file = tmp_path / "settings.yaml"
    as_written = load_settings(Settings, file, {})
    assert as_written.plant == tmp_path / "plant.yaml"

    file.write_text(re.sub(r"^#(?=\w)", "", file.read_text(), flags=re.MULTILINE))
    assert set(re.findall(r"^\w+", file.read_text(), re.MULTILINE)) > set(Settings.model_fields)
    assert load_settings(Settings, file, {}).model_dump() == as_written.model_dump()


@pytest.mark.parametrize("name", ["plant.yaml", "settings.yaml"])
def test_if_either_file_exists_nothing_is_written(tmp_path, name):
    (tmp_path / name).write_text("mine")
    outcome = run_command("init", tmp_path)
    assert outcome.status == 2
    assert name in outcome.err
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {name: "mine"}


def test_a_folder_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "file").touch()
    outcome = run_command("init", tmp_path / "file" / "folder")
    assert outcome.status == 2
    assert "folder" in outcome.err
