import pytest
from filelock import FileLock, Timeout

from gpu_vrp.experiments.execution import _turn_on_gpu


def test_each_gpu_takes_one_run_at_a_time(tmp_path, monkeypatch):
    monkeypatch.setattr("gpu_vrp.compiled.disk_cache.cache_folder", lambda: tmp_path)
    monkeypatch.setattr("gpu_vrp.experiments.execution.FileLock", lambda path: FileLock(path, 0))
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "1,0")
    with _turn_on_gpu(True):
        monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "1")
        with pytest.raises(Timeout), _turn_on_gpu(True):
            pass
        with _turn_on_gpu(False):
            monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "0")
        with _turn_on_gpu(True):
            pass
