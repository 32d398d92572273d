import csv
import json
from pathlib import Path

import pytest

ORDERS = """id,name,lat,lon,demand,ready,due,service (min),phone
depot,Dairy,52.00,5.0,,06:00,14:00,,
a,Alma,52.09,5.0,10,06:00,07:00,5,0101
b,Berta,52.18,5.0,10,06:00,07:30,5,0102
c,Cora,52.27,5.0,10,06:00,08:00,5,0103
x,Xena,51.91,5.0,10,08:00,09:00,5,0104
"""
CONFIG = """instance: orders.csv
model: {capacity: 30, speed: 30 km/h, fixed_cost: 50, distance_cost: 1/km, unit_value: 1,
        decay_rate: half-life 48 h}
search: {generations: 3, threads: 1}
"""
AGAIN = "run day.yaml --start-from routes.csv --out later "


@pytest.fixture
def morning(command):
    """Route 1 leaves at 06:00, and takes 20 minutes from stop to stop. Route 2 leaves at 07:40."""
    Path("orders.csv").write_text(ORDERS)
    Path("day.yaml").write_text(CONFIG)
    Path("own.csv").write_text("route,id\n1,a\n1,b\n1,c\n2,x\n")
    assert command("evaluate day.yaml own.csv --out routes.csv").exit_code == 0
    return command


def times(path):
    with Path(path).open(encoding="utf-8-sig") as file:
        rows = [{k: cell.lstrip("'") for k, cell in row.items()} for row in csv.DictReader(file)]
    return [(r["route"], r["id"], r["arrival"] or r["departure"]) for r in rows]


def edit(path, old, new):
    text = Path(path).read_text("utf-8")
    assert old in text
    Path(path).write_text(text.replace(old, new, 1), "utf-8")


def test_a_breakdown_and_then_a_delay(morning):
    ran = morning(AGAIN + "--now 06:30 --lost 1")
    assert ran.exit_code == 0
    assert "Route 1\n    Out of service after a." in ran.stdout
    assert "Takes: b, c (from Route 1)." in ran.stdout
    morning("export later --plan recommended --out second.xlsx --out second.csv")
    before = times("second.csv")
    assert before[:2] == [("1", "depot", "06:00"), ("1", "a", "06:20")]
    assert before[-1] == ("1", "depot", "")  # the row that says lost
    (number,) = {route for route, id, _ in before if id == "b"}

    ran = morning(
        f"run day.yaml --start-from second.xlsx --now 6:45am --late {number}=0.5h --out l"
    )
    assert ran.exit_code == 1
    assert "Out of service: Route 1." in ran.stderr
    assert "Ring 2 customers:\n  b Berta, 0102: comes at 07:40, and was due by 07:30." in ran.stdout
    assert "Ring 2 customers" in morning("export l --plan recommended --out third.csv").stdout
    assert times("third.csv")[:2] == before[:2]
    assert Path("l/report.html").exists()


def test_the_sheets_own_times_count(morning):
    edit("routes.csv", "06:00", "05:50")  # it left before the depot was to open
    edit("routes.csv", "06:20", "06:15")
    assert morning(AGAIN + "--now 06:17").exit_code == 0
    route = json.loads(Path("later/result.json").read_text())["plans"][0]["routes"][0]
    arrivals = [stop["arrival"] for stop in route["stops"]]
    assert route["departure"] == pytest.approx(350)
    assert arrivals == pytest.approx([375, 400, 425], abs=0.1)


def test_a_later_departure_puts_off_the_times_that_were_left_as_they_were(morning):
    edit("routes.csv", "06:00", "06:12")
    morning(AGAIN + "--now 06:40")
    morning("export later --out new.csv")
    shown = [time for _, _, time in times("new.csv")[:5]]
    assert shown == ["06:12", "06:32", "06:57", "07:22", "08:27"]


def test_a_lower_speed_from_now_on_leaves_the_past_alone(morning):
    morning(AGAIN + "--now 06:30 --set model.speed=20")
    morning("export later --out new.csv")
    assert [time for _, _, time in times("new.csv")[:4]] == ["06:00", "06:20", "06:45", "07:20"]


def test_a_moved_row_does_not_bring_its_time_along(morning):
    head, leave, a, b, c, *rest = Path("routes.csv").read_text("utf-8").splitlines(keepends=True)
    Path("routes.csv").write_text("".join([head, leave, b, a, c, *rest]), "utf-8")
    morning(AGAIN + "--now 06:10")
    morning("export later --out new.csv")
    assert times("new.csv")[1] == ("1", "b", "06:40")


def test_orders_that_are_sent_again_to_one_address_share_a_visit(morning):
    edit("orders.csv", "x,Xena", "d,Alma,52.09,5.0,1,06:00,09:00,5,0101\nx,Xena")
    edit("orders.csv", "07:00,5,0101", "09:00,5,0101")
    morning(AGAIN + "--now 06:01 --lost 1 --set model.capacity=50")
    morning("export later --plan cheapest --out new.csv")
    visits = " ".join(id for _, id, _ in times("new.csv"))
    assert "a d" in visits or "d a" in visits


def test_new_and_cancelled_orders(morning):
    edit("orders.csv", "c,Cora,52.27", "n,Nora,52.10")
    ran = morning(AGAIN + "--now 06:10 --set model.change_cost=5")
    assert "New orders: n.\n  Cancelled orders: c." in ran.stderr
    assert "Cancelled: c.\n    Drives on to a, b.\n    Back at 07:30 (was 08:15)." in ran.stdout
    assert "Takes: n (new)." in ran.stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("run day.yaml --now 07:00", "--now needs the plan"),
        (AGAIN + "--lost 1", "--lost is for re-planning"),
        (AGAIN + "--now 9", "Write it as a clock time"),
        (AGAIN + "--now soon", "Write it as 09:40"),
        (AGAIN + "--now 07:00 --late 20min", "as 2=20min"),
        (AGAIN + "--now 07:00 --late 1=soon", "The delay of 1 is 'soon'"),
        (AGAIN + "--now 07:00 --lost 3", "Name one of Route 1, Route 2."),
    ],
)
def test_bad_options(morning, options, message):
    ran = morning(options)
    assert ran.exit_code == 2
    assert message in ran.stderr


def test_a_time_that_cannot_be_read_is_named(morning):
    edit("routes.csv", "06:00", "six")
    assert "row 2: 'six' is no time" in morning(AGAIN + "--now 07:00").stderr
    assert morning("evaluate day.yaml routes.csv").exit_code == 0


def test_a_result_needs_the_plan_that_is_driven(morning):
    morning("run day.yaml --out first")
    again = "run day.yaml --start-from first --out later --now 06:30"
    assert "Say which the drivers follow" in morning(again).stderr
    assert morning(again + " --plan cheapest").exit_code == 0


@pytest.mark.parametrize("now", ["0700", "940", "9.40", "-5"])
def test_a_number_that_may_mean_a_clock_time_is_refused(morning, now):
    ran = morning(AGAIN + f"--now {now}")
    assert ran.exit_code == 2
    assert "Write it as a clock time" in ran.stderr


def test_news_that_does_not_fit_the_day_is_doubted(morning):
    assert "Check:" not in morning(AGAIN + "--now 07:50 --late 2=5min").stderr
    assert "Check: --now 530 is read as minutes" in morning(AGAIN + "--now 530").stderr
    doubts = morning(AGAIN + "--now 21:40 --late 1=5min").stderr
    assert "after the working day, which ends at 14:00." in doubts
    assert "by the sheet their work was over: Route 1." in doubts
