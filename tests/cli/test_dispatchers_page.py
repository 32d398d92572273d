"""docs/dispatchers.md, followed step by step."""

import re
from pathlib import Path

import yaml

PAGE = Path(__file__).parents[2] / "docs" / "dispatchers.md"


def test_the_page_leads_from_a_sheet_to_routes(command):
    said = []
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL):
        if kind == "csv":
            Path("orders.csv").write_text(block, "utf-8")
        elif kind == "yaml":
            config = yaml.safe_load(Path("orders.yaml").read_text("utf-8"))
            filled = yaml.safe_load(block)
            assert config["model"].keys() == filled["model"].keys()
            quick = {"search": {"generations": 2, "threads": 1}}
            Path("orders.yaml").write_text(yaml.safe_dump(config | filled | quick))
        else:
            done = command(block.removeprefix("gpu-vrp "))
            assert done.exit_code == 0, done.output
            said.append(done.stdout)
    assert "No new plan beats it" in said[-1]
    assert Path("checked.xlsx").read_bytes() == Path("routes.xlsx").read_bytes()
    assert "Harbour hotel" in Path("monday/report.html").read_text("utf-8")
