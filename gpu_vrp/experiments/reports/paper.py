"""The paper's Tables 4 to 6 and Figures 3 to 7, and its claims beside what was measured."""

from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

import numpy as np

from gpu_vrp.experiments import figures, markdown
from gpu_vrp.experiments.records import describe
from gpu_vrp.experiments.reports import absolute, claims, overview
from gpu_vrp.experiments.reports.claims import CLASSES, LARGE, NARROW, START, VNS, Comparisons
from gpu_vrp.experiments.reports.comparison import (
    COST,
    FRESHNESS,
    HYPERVOLUME,
    TIME,
    TIME_TO_TARGET,
    Comparison,
    Difference,
    Runs,
)
from gpu_vrp.experiments.run_table import Scored, Sweeps, distinct
from gpu_vrp.experiments.statistics import mean_and_spread

RECOMBINATION = "recombination"
_PARTS = {  # the variant with each part, and the one without it
    START: ("st-vnsga", "vnsga"),
    VNS: ("st-vnsga", "st-nsga2"),
    RECOMBINATION: ("st-vnsga with recombination", "st-vnsga"),
}
_FORMS = {TIME: ".2f", COST: ".2f", FRESHNESS: ".3%", HYPERVOLUME: ".4f", TIME_TO_TARGET: ".3f"}
_ABOUT = """\
Cells hold the mean ± the standard deviation over the seeds; times are in seconds. A change is
that of the mean when the part is added, so a saving is negative. `p` is a two-sided Mann-Whitney
test, with Holm's correction over all cases and measures of one part and budget, and a case counts
for or against a claim where p < 0.05. The target is the smallest final hypervolume that any run
of the two variants has on that case. The figures' whiskers are one standard error. Under "Each
part's gain", brackets count the cases in which the part is significantly better, and worse."""


def page(sweeps: Sweeps, folder: Path) -> str:
    found = compare(distinct(sweeps))
    cases = list(dict.fromkeys(case for one in found.values() for case in one.cases))
    others = [case for case in cases if case not in LARGE or case in NARROW]
    quality = (COST, FRESHNESS)

    def figure(number: int, part: str, shown: Sequence[str], measures: Sequence[str]) -> str:
        return _figure(found, part, shown, measures, folder / f"figure-{number}.png")

    return markdown.page(
        "# The paper's experiments",
        _ABOUT,
        "## Claims",
        claims.effects_table(found),
        "## Trends",
        claims.trends_table(found) or "The grid lacks the cases that these claims compare.",
        "## Each part's gain",
        _gains_table(found),
        "## Absolute costs",
        absolute.table(_cheapest(found)),
        *_tables("Table 4: the spatio-temporal start", found, START, others),
        figure(3, START, cases, (TIME, TIME_TO_TARGET)),
        *(
            figure(number, START, [c for c in cases if c.startswith(f"{kind}1")], quality)
            for number, kind in enumerate(CLASSES, start=4)
        ),
        *_tables("Table 5: narrow and wide windows", found, START, LARGE),
        *_tables("Table 6: VNS", found, VNS, cases),
        figure(7, VNS, cases, quality),
        *_tables("Recombination, which the paper does not have", found, RECOMBINATION, cases),
        overview.without_a_front(sweeps),
        overview.machines(sweeps),
    )


def compare(runs: list[Scored]) -> Comparisons:
    names = describe([run.record.label for run in runs])
    groups: dict[tuple[str, str], dict[str, list[Scored]]] = {}
    for run in (run for run in runs if run.record.status == "done"):
        method, (case, _) = run.record.label.method, names[run.record.label.id]
        variant = method["algorithm"]
        if method["recombination"] and variant != "st-nsga2":  # which never recombines
            variant += " with recombination"
        budget = "generations" if method["generations"] is not None else "time"
        groups.setdefault((variant, budget), {}).setdefault(case, []).append(run)
    comparisons = {}
    for part, variants in _PARTS.items():
        for budget in ("generations", "time"):
            both: list[Runs] = [groups.get((variant, budget), {}) for variant in variants]
            if set(both[0]) & set(both[1]):
                comparisons[part, budget] = Comparison(variants, *both, equal_time=budget == "time")
    return comparisons


def _gains_table(found: Comparisons) -> str:
    """The mean change over the cases, and in how many it is significantly better or worse."""

    def cell(comparison: Comparison, measure: str) -> str | None:
        if measure not in comparison.measures:
            return None
        cases = [case[measure] for case in comparison.cases.values()]
        rises = [one.change > 0 for one in cases if one.significant]
        better = rises.count(measure in (FRESHNESS, HYPERVOLUME))
        mean = format(fmean(one.change for one in cases), cases[0].form)
        return f"{mean} ({better}, {len(rises) - better})"

    rows = [
        [part, budget, len(one.cases), one.seeds, *(cell(one, measure) for measure in _FORMS)]
        for (part, budget), one in found.items()
    ]
    return markdown.table(["part", "at equal", "cases", "seeds", *_FORMS], rows)


def _cheapest(found: Comparisons) -> dict[str, list[float]]:
    """The costs of the method as the paper runs it, by case and seed."""
    comparison = found.get((START, "generations"))
    return (
        {name: case[COST].having for name, case in comparison.cases.items()} if comparison else {}
    )


def _tables(title: str, found: Comparisons, part: str, cases: Sequence[str]) -> list[str]:
    blocks = []
    for (compared, budget), comparison in found.items():
        rows = [
            row for case in cases if case in comparison.cases for row in _rows(comparison, case)
        ]
        if compared == part and rows:
            header = ["case", "variant", *comparison.measures]
            blocks += [f"## {title}, at equal {budget}", markdown.table(header, rows)]
    return blocks


def _rows(comparison: Comparison, case: str) -> list[list[str]]:
    measured, (having, lacking) = comparison.cases[case].items(), comparison.names
    return [
        [case, having, *(mean_and_spread(found.having, _FORMS[key]) for key, found in measured)],
        ["", lacking, *(mean_and_spread(found.lacking, _FORMS[key]) for key, found in measured)],
        ["", "change", *(_change(found) for _, found in measured)],
    ]


def _change(found: Difference) -> str:
    change = format(found.change, found.form)
    return f"**{change}** (p {found.p:.2g})" if found.significant else f"{change} (p {found.p:.2g})"


def _figure(
    found: Comparisons, part: str, cases: Sequence[str], measures: Sequence[str], path: Path
) -> str:
    """A panel for each measure, and in it a bar for each case and budget."""
    budgets = {budget: one for (compared, budget), one in found.items() if compared == part}
    if not budgets or not cases:
        return ""
    figure, axes = figures.panels(len(measures))
    figure.set_figwidth(min(max(8.4, len(cases)), 16))
    for panel, measure in zip(axes, measures, strict=True):
        panel.use_sticky_edges = False
        for number, (budget, comparison) in enumerate(budgets.items()):
            bars = [comparison.cases.get(case, {}).get(measure) for case in cases]
            heights = [100 * bar.change if bar else np.nan for bar in bars]
            errors = [100 * bar.error if bar else np.nan for bar in bars]
            places = np.arange(len(cases)) + 0.4 * (number - (len(budgets) - 1) / 2)
            panel.bar(places, heights, 0.38, yerr=errors, label=f"at equal {budget}")
        for effect in claims.EFFECTS:
            if (effect.part, effect.measure) == (part, measure):
                span = 100 * effect.least, 100 * effect.largest
                panel.axhspan(*span, color="0.88", zorder=0, label="the paper's range")
        panel.axhline(0, color="black", linewidth=0.8)
        panel.set_xticks(range(len(cases)), cases, rotation=90 * (len(cases) > 4), parse_math=False)
        panel.set_ylabel(f"change in {measure}, %")
    figure.suptitle(f"{path.stem.replace('-', ' ').capitalize()}: the effect of {part}")
    figures.shared_legend(figure)
    return figures.save(figure, path)
