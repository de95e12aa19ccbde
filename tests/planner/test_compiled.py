from planner.runtime.compilation import cache_folder


def test_an_edit_to_any_file_of_a_kernel_changes_its_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("BATCHREACH_CACHE_DIR", str(tmp_path / "cache"))
    package = tmp_path / "kernel"
    package.mkdir()
    (package / "caller.py").write_text("from callee import step\n")
    folders = []
    for step in (1, 1, 2):
        (package / "callee.py").write_text(f"step = {step}\n")
        folders.append(cache_folder.__wrapped__(package))
    assert folders[0] == folders[1] != folders[2]
    assert folders[0].parent == tmp_path / "cache"
