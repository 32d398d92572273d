"""How many offspring a generation has, and which of them are new."""

from gpu_vrp.backends.base import Backend
from gpu_vrp.backends.host.ranking import copies
from gpu_vrp.backends.population import Population, join
from gpu_vrp.settings import SearchSettings

SMALLEST_BATCH = 8
FLEET_EFFORT = 16  # a fleet's split takes many times as long, which would be missed in VNS


def batch_size(settings: SearchSettings, backend: Backend) -> int:
    """The backend's default is for 100 orders. A larger problem gets about as many stops."""
    suited = backend.default_batch * 100 // max(backend.orders, 100)
    suited = max(suited, SMALLEST_BATCH)
    if backend.tables.types is not None and settings.algorithm != "st-nsga2":
        suited = max(suited // FLEET_EFFORT, 1)
    return settings.batch or suited


def newcomers(offspring: Population, known: Population) -> Population:
    """The offspring that are no copies of known plans."""
    return offspring[~copies(join([known, offspring]).objectives)[len(known) :]]
