"""What the figures of all reports share."""

import io
import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from gpu_vrp.writing.safe_files import write_atomically

Steps = Sequence[tuple[float, float]]  # (seconds, value) of one run, by rising time


def panels(count: int, columns: int = 3) -> tuple[Figure, list[Axes]]:
    columns = max(min(count, columns), 1)
    rows = max(math.ceil(count / columns), 1)
    figure = Figure(figsize=(max(4.2 * columns, 6.5), 3.1 * rows + 0.8), layout="constrained")
    axes = [figure.add_subplot(rows, columns, number + 1) for number in range(count)]
    for panel in axes:
        panel.grid(alpha=0.3)
        panel.set_axisbelow(True)
        panel.spines[["top", "right"]].set_visible(False)
    return figure, axes


def save(figure: Figure, path: Path) -> str:
    """Write a PNG, and return the Markdown that shows it from the same folder."""
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=110)
    write_atomically(path, image.getvalue())
    return f"![{path.stem}]({path.name})"


def shared_legend(figure: Figure) -> None:
    entries = {
        label: handle
        for panel in figure.axes
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    if entries:
        letters = 10 * figure.get_figwidth()
        columns = max(int(letters / (max(map(len, entries)) + 6)), 1)
        figure.legend(
            entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False
        )


def logarithmic(panel: Axes, which: str) -> None:
    """Make the "x" or "y" axis logarithmic, with plain numbers. Call it after drawing."""
    panel.set(**{f"{which}scale": "log"})
    axis = panel.xaxis if which == "x" else panel.yaxis
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1,) if high > 200 * low else (1, 2, 5)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(NullFormatter())


def anytime(curves: Mapping[str, Mapping[str, Sequence[Steps]]], measure: str) -> Figure:
    """A panel for each problem, and in it the median run of each contender."""
    figure, axes = panels(len(curves))
    names = list(dict.fromkeys(name for contenders in curves.values() for name in contenders))
    for panel, (problem, contenders) in zip(axes, curves.items(), strict=True):
        for name, runs in contenders.items():
            seconds, values = _median_steps([steps for steps in runs if steps])
            number = names.index(name)
            style = {"color": f"C{number}", "linestyle": ("-", "--", ":")[number // 10 % 3]}
            panel.step(seconds, values, where="post", label=name, **style)  # type: ignore[arg-type]
            panel.plot(seconds[-1:], values[-1:], "o", color=style["color"], markersize=4)
        panel.set_title(problem, parse_math=False)
        panel.set(xlabel="seconds", ylabel=measure)
        if any(any(runs) for runs in contenders.values()):
            logarithmic(panel, "x")
    shared_legend(figure)
    return figure


def _median_steps(runs: Sequence[Steps]) -> tuple[list[float], list[float]]:
    """From the time at which every run has a value."""
    if not runs:
        return [], []
    start = max(steps[0][0] for steps in runs)
    times = sorted({seconds for steps in runs for seconds, _ in steps if seconds >= start})
    values = [
        seen[np.searchsorted(seconds, times, side="right") - 1]
        for seconds, seen in map(np.transpose, runs)
    ]
    return times, np.median(values, axis=0).tolist()
