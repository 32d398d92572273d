import pytest

from benchmarks.publish import publish

REPORT = "# Title\n\nAbout.\n\n## Claims\n\n| a\\|b |\n\n![f](f.png)\n\n## More\n\nrest\n"


def test_marked_places_are_filled_and_the_prose_stays(tmp_path):
    report, page = tmp_path / "paper.md", tmp_path / "page.md"
    report.write_text(REPORT)
    (tmp_path / "f.png").write_bytes(b"image")
    other = "<!-- from scaling.md -->\nkept\n<!-- end -->\n"
    page.write_text(f"Prose.\n<!-- from paper.md: Claims -->\nold\n<!-- end -->\n{other}")
    for _ in range(2):
        assert publish(report, page) == 1
        assert page.read_text() == (
            "Prose.\n<!-- from paper.md: Claims -->\n\n| a\\|b |\n\n![f](images/f.png)\n\n"
            f"<!-- end -->\n{other}"
        )
    assert (tmp_path / "images" / "f.png").read_bytes() == b"image"

    page.write_text("<!-- from paper.md: Gone -->\n<!-- end -->")
    with pytest.raises(SystemExit, match="no section Gone"):
        publish(report, page)


def test_a_reports_headings_go_below_the_pages(tmp_path):
    report, page = tmp_path / "paper.md", tmp_path / "page.md"
    report.write_text("# Title\n\n## Part\n")
    page.write_text("# Page\n## Study\n<!-- from paper.md -->\n<!-- end -->")
    publish(report, page)
    assert "\n### Part\n" in page.read_text()
