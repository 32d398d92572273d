import pytest

from gpu_vrp.search import checkpoints


@pytest.mark.parametrize(
    ("seconds", "limit", "saves"),
    [(9, 60, False), (11, 60, True), (11, 11.5, False), (3500, 3600, True), (3595, 3600, False)],
)
def test_only_a_runs_first_and_last_seconds_go_without(monkeypatch, seconds, limit, saves):
    saved = []
    monkeypatch.setattr(checkpoints, "monotonic", lambda: 0)
    keeper = checkpoints.Checkpoints(saved.append)
    monkeypatch.setattr(checkpoints, "monotonic", lambda: seconds)
    for _ in range(2):
        keeper.offer(seconds, seconds / limit, lambda: "front")
    assert saved == ["front"] * saves
