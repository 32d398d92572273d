"""Writes all that follows from a folder's runs."""

from pathlib import Path

from gpu_vrp.experiments import markdown
from gpu_vrp.experiments.folder import TABLE, read_experiment
from gpu_vrp.experiments.reports import overview, paper, scaling
from gpu_vrp.experiments.run_table import score, write_curves_csv, write_runs_csv
from gpu_vrp.writing.safe_files import write_atomically

_PAGES = {"summary": overview.page, "paper": paper.page, "scaling": scaling.page}


def write_reports(folder: Path) -> list[Path]:
    """Returns the files for people to open."""
    experiment = read_experiment(folder)
    sweeps = score(experiment)
    write_runs_csv(sweeps, folder)
    write_curves_csv(sweeps, folder)
    pages = {name: folder / f"{name}.md" for name in ("summary", experiment.report) if name}
    for name, path in pages.items():
        title, _, rest = _PAGES[name](sweeps, folder).partition("\n\n")
        write_atomically(path, markdown.page(title, overview.outdated(sweeps), rest))
    return [folder / TABLE, *pages.values()]
