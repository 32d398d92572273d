import pytest

from gpu_vrp.reading.roads import server
from gpu_vrp.reading.roads.road_cache import FOLDER_VARIABLE
from tests import streets


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """The folder of the cache. Retries do not wait."""
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path / "cache"))
    monkeypatch.setattr(server, "PAUSES", (0, 0))
    return tmp_path / "cache"


@pytest.fixture(scope="session")
def town(tmp_path_factory):
    return streets.build(tmp_path_factory.mktemp("car"), "car")


@pytest.fixture(scope="session")
def town_by_bike(tmp_path_factory):
    return streets.build(tmp_path_factory.mktemp("bicycle"), "bicycle")


@pytest.fixture(scope="session")
def osrm(town):
    with streets.serving(town) as address:
        yield address
