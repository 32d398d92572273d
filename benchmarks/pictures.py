"""What the pictures of a result cost: the time to draw them, and the report's size and opening.

python -m benchmarks.pictures RESULT
"""

import shutil
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from gpu_vrp.writing.document import Document, read_document
from gpu_vrp.writing.report import report_html

PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


def draw(document: Document) -> bytes:
    wall, cpu = time.perf_counter(), time.process_time()
    from gpu_vrp.writing.figure import front_png  # a run pays for importing matplotlib too

    front_png(document)
    report = report_html(document)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print(f"Both pictures are drawn in {wall:.2f} s ({cpu:.2f} s of CPU).")
    return report


def open_in_browser(report: bytes) -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "report.html")
        path.write_bytes(report)
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        tools = page.context.new_cdp_session(page)
        tools.send("Performance.enable")
        started = time.perf_counter()
        page.goto(path.as_uri())
        page.evaluate(PAINTED)
        wall = time.perf_counter() - started
        metrics = {m["name"]: m["value"] for m in tools.send("Performance.getMetrics")["metrics"]}
    print(
        f"The report has {len(report) / 1e6:.2f} MB, and opens in {wall:.2f} s "
        f"({metrics['ProcessTime']:.2f} s of the renderer's CPU)."
    )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    open_in_browser(draw(read_document(Path(sys.argv[1]))))
