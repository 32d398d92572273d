import shlex

import pytest
from gpu_vrp.cli.app import app
from typer.testing import CliRunner

SOLOMON = """STREET

VEHICLE
NUMBER CAPACITY
3 10

CUSTOMER
CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME
0  0 0 0 0 200 0
1 30 0 4 0 100 0
2 60 0 4 0 100 0
3 0 90 4 0  30 0
"""


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs `gpu-vrp ...` in a folder that holds street.txt: three orders, 10 to 30 units away."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "street.txt").write_text(SOLOMON)
    return lambda line: CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
