"""Copies a report's tables and figures into pages of the docs, so that none is typed by hand.

A page marks each place as below. Without the colon and the heading it takes the whole report.

    <!-- from paper.md: Claims -->
    <!-- end -->
"""

import argparse
import re
import shutil
import sys
from pathlib import Path

_IMAGE = re.compile(r"!\[(.*?)\]\((.+?)\)")
_HEADING = re.compile(r"^(#+)(?= )", re.MULTILINE)


def publish(report: Path, page: Path) -> int:
    """Returns how many places of the page were filled."""
    marker = rf"(<!-- from {re.escape(report.name)}(?:: ([^\n]+?))? -->\n).*?(<!-- end -->)"

    def with_image(found: re.Match[str]) -> str:
        (page.parent / "images").mkdir(exist_ok=True)
        shutil.copyfile(report.parent / found[2], page.parent / "images" / found[2])
        return f"![{found[1]}](images/{found[2]})"

    def filled(place: re.Match[str]) -> str:
        above = ["#", *_HEADING.findall(place.string[: place.start()])][-1]
        section = _HEADING.sub(rf"{above[1:]}\1", _section(report, place[2]))
        return f"{place[1]}\n{_IMAGE.sub(with_image, section)}\n\n{place[3]}"

    text, places = re.subn(marker, filled, page.read_text("utf-8"), flags=re.DOTALL)
    page.write_text(text, "utf-8")
    return places


def _section(report: Path, heading: str | None) -> str:
    text = report.read_text("utf-8")
    if heading is None:
        return text.partition("\n")[2].strip()  # the page has its own title
    found = re.search(rf"^#+ {re.escape(heading)}\n(.*?)(?=^#|\Z)", text, re.DOTALL | re.MULTILINE)
    if not found:
        sys.exit(f"{report} has no section {heading}. Run the whole study first.")
    return found[1].strip()


def main() -> None:
    parser = argparse.ArgumentParser(
        "python -m benchmarks.publish",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("report", type=Path, help="such as runs/paper/paper.md")
    parser.add_argument("pages", type=Path, nargs="+", metavar="page")
    options = parser.parse_args()
    try:
        for page in options.pages:
            if not (places := publish(options.report, page)):
                sys.exit(f"{page} has no <!-- from {options.report.name} --> to fill.")
            print(f"{page}: {places} filled")
    except OSError as error:
        sys.exit(f"{error.filename}: {error.strerror}.")


if __name__ == "__main__":
    main()
