"""How throughput, each phase's time and memory grow along each sweep's one axis."""

from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from gpu_vrp.experiments import figures, markdown
from gpu_vrp.experiments.records import Record, spelled, varying
from gpu_vrp.experiments.reports import overview
from gpu_vrp.experiments.run_table import Scored, Sweeps
from gpu_vrp.experiments.statistics import exponent

THROUGHPUT, SECONDS, MEMORY = "evaluations a second", "seconds", "peak memory, MB"
MARGIN = 2  # round a panel's values, so that a flat line looks flat
_ABOUT = (
    "Each figure is the median over the seeds, and each phase's time is in core-seconds. The "
    "exponent k fits figure = c · axis^k over all points; `last step` fits only the last two, "
    "where fixed costs weigh least."
)


class Axis(NamedTuple):
    name: str
    points: list[Any]
    series: dict[str, list[float]]  # a figure's value at each point; NaN where there is none

    @property
    def numeric(self) -> bool:
        return all(type(point) in (int, float) and point > 0 for point in self.points)

    @property
    def phases(self) -> list[str]:
        return [name for name in self.series if name not in (THROUGHPUT, SECONDS, MEMORY)]


def page(sweeps: Sweeps, folder: Path) -> str:
    axes = [axis for runs in sweeps.values() if (axis := axis_of(runs))]
    return markdown.page(
        "# Scaling",
        _ABOUT,
        _plot(axes, folder / "scaling.png") if axes else "",
        *(block for axis in axes for block in (f"## By {axis.name}", _table(axis))),
        overview.without_a_front(sweeps),
        overview.machines(sweeps),
    )


def axis_of(runs: list[Scored]) -> Axis | None:
    """The first setting that varies is the axis: the size, then the search keys, the backend."""
    records = [run.record for run in runs]
    settings = [{"orders": r.label.orders} | r.label.method | r.label.case for r in records]
    name = next((key for key in varying(settings) if key != "seed"), None)
    if name is None or not any(record.finished for record in records):
        return None
    at: dict[Any, list[Record]] = {}
    for record, keys in zip(records, settings, strict=True):
        at.setdefault(keys.get(name), []).extend([record] if record.finished else [])
    points = sorted(at) if Axis(name, list(at), {}).numeric else list(at)

    def medians(value: Callable[[Record], float | None]) -> list[float]:
        known = ([v for record in at[p] if (v := value(record)) is not None] for p in points)
        return [median(values) if values else np.nan for values in known]

    series = {
        THROUGHPUT: medians(lambda r: r.seconds and (r.evaluations or 0) / r.seconds),
        SECONDS: medians(lambda r: r.seconds),
        MEMORY: medians(lambda r: r.peak_mb),
    }
    for phase in sorted({phase for record in records for phase in record.phases}):
        series[phase] = medians(lambda r: r.phases.get(phase))  # noqa: B023 (used at once)
    return Axis(name, points, series)


def _table(axis: Axis) -> str:
    header = ["", *map(spelled, axis.points), *(["exponent", "last step"] * axis.numeric)]
    rows = []
    for name, values in axis.series.items():
        cells = [None if np.isnan(v) else f"{v:,.0f}" if v >= 100 else f"{v:.3g}" for v in values]
        if axis.numeric:
            fits = exponent(axis.points, values), exponent(axis.points[-2:], values[-2:])
            cells += [None if fit is None else f"{fit:.2f}" for fit in fits]
        rows.append([f"phase: {name}" if name in axis.phases else name, *cells])
    return markdown.table(header, rows)


def _plot(axes: list[Axis], path: Path) -> str:
    figure, panels = figures.panels(3 * len(axes))
    figure.set_figwidth(15)
    phases = list(dict.fromkeys(phase for axis in axes for phase in axis.phases))
    colours = {phase: f"C{number}" for number, phase in enumerate(phases)}
    for row, axis in enumerate(axes):
        throughput, times, memory = panels[3 * row : 3 * row + 3]
        _draw(throughput, axis, THROUGHPUT, {THROUGHPUT: "black"})
        _draw(times, axis, "core-seconds by phase", {name: colours[name] for name in axis.phases})
        _draw(memory, axis, MEMORY, {MEMORY: "black"})
    return figures.save(figure, path)


def _draw(panel: Axes, axis: Axis, title: str, colours: dict[str, str]) -> None:
    places = axis.points if axis.numeric else range(len(axis.points))
    for name, colour in colours.items():
        fit = exponent(axis.points, axis.series[name]) if axis.numeric else None
        words = [name] * (name != title) + ([] if fit is None else [f"k = {fit:.2f}"])
        style = "o-" if axis.numeric else "o"
        panel.plot(places, axis.series[name], style, color=colour, ms=4, label=", ".join(words))
    panel.set(xlabel=axis.name, ylabel=title)
    if shown := [value for name in colours for value in axis.series[name] if value > 0]:
        panel.set_ylim(min(shown) / MARGIN, max(shown) * MARGIN)
        figures.logarithmic(panel, "y")
    if axis.numeric:
        figures.logarithmic(panel, "x")
        panel.set_xticks(axis.points)
    else:
        ran = ~np.isnan(axis.series[SECONDS])
        names = [
            spelled(p) + "\n(not run)" * (not ok) for p, ok in zip(axis.points, ran, strict=True)
        ]
        panel.set(xticks=places, xticklabels=names, xlim=(-0.5, len(names) - 0.5))
    if len(colours) > 1:
        panel.legend(fontsize="small", frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    elif any(panel.get_legend_handles_labels()[1]):
        panel.legend(frameon=False)
