from gpu_vrp.compiled import jit


def test_the_cache_sees_an_edit_to_a_callee_of_a_callee(tmp_path, monkeypatch):
    monkeypatch.setattr(jit, "_PACKAGE", tmp_path)
    (tmp_path / "caller.py").write_text("from gpu_vrp.middle import step\n")
    (tmp_path / "middle.py").write_text("from gpu_vrp.rules import rule\n")
    fingerprints = []
    for rule, bystander in (("1", "1"), ("1", "2"), ("2", "2")):
        (tmp_path / "rules.py").write_text(f"rule = {rule}\n")
        (tmp_path / "bystander.py").write_text(bystander)
        fingerprints.append(jit._fingerprint.__wrapped__(tmp_path / "caller.py"))
    assert fingerprints[0] == fingerprints[1] != fingerprints[2]


def test_the_cache_moves_on_from_a_place_that_cannot_be_written(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file" / "below"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    assert jit.cache_folder.__wrapped__().parent == tmp_path / "home"
