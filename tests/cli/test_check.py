import subprocess
import sys
from pathlib import Path

from tests.sheets import CLEAN, FLEET, GOODS, load_sheet

DAIRY = Path(__file__).parents[2] / "configs/dairy.yaml"


def test_it_shows_what_was_understood_and_loads_no_compiler():
    script = (
        "import sys; from gpu_vrp.cli.app import app;"
        "app(sys.argv[1:], standalone_mode=False); assert 'numba' not in sys.modules"
    )
    command = [sys.executable, "-c", script, "check", str(DAIRY)]
    output = " ".join(
        subprocess.run(command, capture_output=True, check=True, text=True).stdout.split()
    )
    for part in (
        "40 orders, 1 depot.",
        "demand = weight (kg)",
        "half_life: h",
        "101 Café Wittevrouwen 52.0974 5.1269 07:00 09:00 50 5 min 4.9 km",
        "chilled (3): capacity 850, 24 km/h, costs 110.00 and 0.55/km, wage 22/h, decay x 0.3",
        "half-life: 24 h to 48 h",
        "Doubts None.",
    ):
        assert part in output


def test_doubts_faults_and_no_plan_each_have_their_exit_code(command, tmp_path):
    model = FLEET | GOODS | {"capacity": 2000, "decay_rate": 5}
    load_sheet(tmp_path, CLEAN, model=model)
    (tmp_path / "orders.csv").write_text(CLEAN + "b,,,5,1", "utf-8")
    assert command("check config.yaml").exit_code == 2
    result = command("check config.yaml --skip-bad-rows")
    assert result.exit_code == 0
    assert "Rows left out\n  row 5 (order b)" in result.output
    assert "Doubts\n  The usual order loses half its freshness" in result.output
    result = command("check config.yaml --skip-bad-rows --set model.capacity=9")
    assert (result.exit_code, "demand: 1,250.9" in result.output) == (1, True)


def test_a_benchmark(command):
    assert "demand: 12, or 1.2 full vehicles" in command("check street.txt").output
