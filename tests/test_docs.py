"""The manual's examples run, its links lead somewhere, and it stays short."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), ROOT / "benchmarks" / "README.md"])


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


# tests/cuda runs the other page's example, on the simulated card.
WITH_EXAMPLES = [page for page in PAGES if blocks(page, "python") and page.name != "cuda.md"]


def anchors(page):
    headings = re.findall("^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def name(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=name)
def test_the_python_examples_run(page, capsys):
    exec(compile("".join(blocks(page, "python")), name(page), "exec"), {})
    assert capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_every_image_is_shown():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    assert [image.name for image in ROOT.glob("docs/images/*") if image.name not in text] == []


def test_the_manual_stays_short():
    assert sum(len(page.read_text("utf-8").split()) for page in PAGES) < 20_000
    assert len((ROOT / "docs" / "performance.md").read_text("utf-8").splitlines()) <= 150
