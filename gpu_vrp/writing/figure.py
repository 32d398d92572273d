"""front.png: cost against freshness, with the named plans marked."""

import io
import warnings
from collections.abc import Sequence

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from gpu_vrp.model.wording import counted, money, percent
from gpu_vrp.writing.choice import Point, titles

GREEN, INK, GREY = "#1b7f4d", "#17211c", "#66726b"


def front_png(name: str, plans: Sequence[Point]) -> bytes:
    figure = Figure(figsize=(8, 5), dpi=150)
    axes = figure.add_axes((0.11, 0.12, 0.86, 0.78))
    axes.plot(
        [plan.cost for plan in plans],
        [plan.freshness for plan in plans],
        color=GREEN,
        drawstyle="steps-post",  # a budget between two plans buys only the cheaper one
        linewidth=0.8,
        marker="o",
        markersize=3.5,
    )
    for index, title in titles(plans).items():
        plan, last = plans[index], 0 < index == len(plans) - 1
        point = (plan.cost, plan.freshness)
        axes.plot(*point, "o", markersize=10, color=INK, fillstyle="none")
        axes.annotate(
            f"{title}: plan {index + 1}\n{money(plan.cost)} at {percent(plan.freshness)}",
            point,
            xytext=(-8, 8) if last else (9, -7),
            textcoords="offset points",
            ha="right" if last else "left",
            va="bottom" if last else "top",
            color=INK,
            fontsize=9,
        )
    title = f"{name[:60]}: {counted(len(plans), 'plan')}"
    axes.set_title(title, loc="left", fontweight="bold", color=INK, pad=12, parse_math=False)
    axes.set(xlabel="Cost", ylabel="Freshness on delivery")
    axes.margins(0.05, 0.16)
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.yaxis.set_major_formatter(PercentFormatter(xmax=1))
    axes.set_ylim(top=min(axes.get_ylim()[1], 1.0))
    axes.tick_params(colors=GREY, length=0)
    axes.grid(color="#e4e9e5")
    axes.spines[:].set_visible(False)

    file = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")  # a name in another script
        FigureCanvasAgg(figure).print_png(file, pil_kwargs={"compress_level": 2})  # twice as fast
    return file.getvalue()
