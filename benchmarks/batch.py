"""What a larger batch of offspring buys in a generation, which is what a GPU would give."""

from itertools import product

import gpu_vrp
from benchmarks.cases import THREE, best_known_front
from benchmarks.targets import figure
from gpu_vrp.backends.numba import NumbaBackend
from gpu_vrp.experiments import markdown
from gpu_vrp.experiments.indicators import hypervolume_ratio

GENERATIONS = 10
SEEDS = (1, 2, 3)


def measure(algorithm: str, batch: int) -> list[str]:
    ratios, gaps, seconds = [], [], []
    for case, seed in product(THREE, SEEDS):
        result = gpu_vrp.solve(
            case.load(),
            backend="numba",
            algorithm=algorithm,
            batch=batch,
            generations=GENERATIONS,
            recombination=False,
            seed=seed,
        )
        front = [(plan.cost, plan.freshness) for plan in result.plans]
        reference = best_known_front(case)
        ratios.append(hypervolume_ratio(front, reference))
        gaps.append(front[0][0] / reference[0, 0] - 1)
        seconds.append(result.run.phases["offspring"])
    cells = [figure(ratios, ".4f"), figure(gaps, "+.2%"), figure(seconds, ".2f")]
    return [f"`{algorithm}`", f"{batch:,}", *cells]


def main() -> None:
    rows = [
        measure(algorithm, times * NumbaBackend.default_batch)
        for algorithm, times in product(("st-vnsga", "st-nsga2"), (1, 10, 100))
    ]
    header = ["algorithm", "batch", "hypervolume ratio", "cheapest, gap", "offspring, core-seconds"]
    print(markdown.table(header, rows))


if __name__ == "__main__":
    main()
