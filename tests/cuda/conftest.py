import os
import shutil
import sys

import pytest

from gpu_vrp.backends.cuda.driver import describe_device
from gpu_vrp.errors import BackendError
from tests.cuda import stand_in
from tests.cuda.simulator import RACE_CHECK, SANITIZERS, Simulator

CHECKS = RACE_CHECK if os.environ.get("RACE_CHECK") else SANITIZERS


@pytest.fixture(scope="session")
def build():
    """Builds each source once."""
    if sys.platform != "linux" or not shutil.which("g++"):
        pytest.skip("the kernels' host build needs Linux and g++")
    built = {}

    def build(source, options, checks=CHECKS):
        if (source, options, checks) not in built:
            built[source, options, checks] = Simulator(source, options, checks)
        return built[source, options, checks]

    yield build
    for simulator in built.values():
        simulator.close()


@pytest.fixture
def card(build, monkeypatch):
    """A simulated card, behind a stand-in for CuPy."""
    card = stand_in.Card(build)
    for name, module in stand_in.modules(card).items():
        monkeypatch.setitem(sys.modules, name, module)
    return card


def real_card():
    try:
        return describe_device()
    except BackendError:
        return None


@pytest.fixture(params=["simulated", "real"] if real_card() else ["simulated"])
def cupy(request):
    """Runs a test on the simulated card, and again on a real one wherever there is one."""
    if request.param == "simulated":
        request.getfixturevalue("card")
    return sys.modules["cupy"]
