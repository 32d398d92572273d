"""front.png: cost against freshness, with the named plans marked and the impossible shaded."""

import io
import warnings
from collections.abc import Sequence
from itertools import cycle

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from gpu_vrp.model.wording import counted, money, percent
from gpu_vrp.writing.choice import Point, titles

GREEN, INK, GREY, SHADE = "#1b7f4d", "#17211c", "#66726b", "#f6e3df"

LeastCosts = Sequence[tuple[float, float]]  # for each bound, at a freshness of 0 and of 1


def front_png(name: str, plans: Sequence[Point], least_costs: LeastCosts = ()) -> bytes:
    figure = Figure(figsize=(8, 5), dpi=150)
    draw_front(figure.add_axes((0.11, 0.12, 0.86, 0.78)), name, plans, least_costs)
    file = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")  # a name in another script
        FigureCanvasAgg(figure).print_png(file, pil_kwargs={"compress_level": 2})  # twice as fast
    return file.getvalue()


def draw_front(axes: Axes, name: str, plans: Sequence[Point], least_costs: LeastCosts) -> None:
    axes.plot(
        [plan.cost for plan in plans],
        [plan.freshness for plan in plans],
        color=GREEN,
        drawstyle="steps-post",  # a budget between two plans buys only the cheaper one
        linewidth=0.8,
        marker="o",
        markersize=3.5,
    )
    for (index, title), marker in zip(titles(plans).items(), cycle("osD^")):
        plan = plans[index]
        label = f"{title} (plan {index + 1}): {money(plan.cost)} at {percent(plan.freshness)}"
        axes.plot(*plan[:2], marker, markersize=10, color=INK, fillstyle="none", label=label)
    title = f"{name[:60]}: {counted(len(plans), 'plan')}"
    axes.set_title(title, loc="left", fontweight="bold", color=INK, pad=12, parse_math=False)
    axes.set(xlabel="Cost", ylabel="Freshness on delivery", axisbelow=True)
    axes.margins(0.1 if least_costs else 0.05, 0.12)
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.yaxis.set_major_formatter(PercentFormatter(xmax=1))
    axes.set_ylim(top=min(axes.get_ylim()[1], 1.0))
    _shade(axes, least_costs)
    axes.legend(loc="lower right", fontsize=9, labelspacing=0.9, edgecolor="none", labelcolor=INK)
    axes.tick_params(colors=GREY, length=0)
    axes.grid(color="#e4e9e5")
    axes.spines[:].set_visible(False)


def _shade(axes: Axes, least_costs: LeastCosts) -> None:
    """All that lies left of any bound's line."""
    left, _ = axes.set_xlim(axes.get_xlim())
    levels, label = axes.get_ylim(), "proven impossible"
    for stale, fresh in least_costs:
        costs = [stale + level * (fresh - stale) for level in levels]
        axes.fill_betweenx(levels, min(left, *costs), costs, fc=SHADE, zorder=0, label=label)
        label = ""
