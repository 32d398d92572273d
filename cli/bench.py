"""`gpu-vrp bench`: plans a second for evaluate and split, on generated problems."""

from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gpu_vrp.errors import BackendError, InputError

from .terminal import note, say

if TYPE_CHECKING:
    from gpu_vrp.experiments.checkup.speed import Speed

# (orders, plans): a search's batches, then two ways to fill a card.
SIZES = [(100, 1000), (1000, 200), (100, 100_000), (1000, 10_000), (5000, 200)]
MOST_STOPS = 200_000_000  # orders times plans: about 4 GB
MOST_NUMPY_STOPS = 200_000  # unless numpy was asked for by name
_CASE = ("backend", "precision", "threads", "orders", "plans", "transfers")
_LINE = "{:<8}{:<10}{:>7}{:>8}{:>10}  {:<10}{:>14}{:>14}"


def bench(
    backends: Annotated[
        list[str] | None,
        typer.Option(
            "--backend", metavar="NAME", help="cuda, numba or numpy. Default: all usable."
        ),
    ] = None,
    orders: Annotated[
        list[int] | None, typer.Option(min=1, metavar="N", help="A problem's size.")
    ] = None,
    plans: Annotated[
        list[int] | None, typer.Option(min=1, metavar="N", help="A population's size.")
    ] = None,
    precision: Annotated[str, typer.Option(metavar="TYPE", help="float64 or float32.")] = "float64",
    threads: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Default: every usable core.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The CSV file.")] = Path("bench.csv"),
) -> None:
    """Measure the backends' speed. Repeat --backend, --orders or --plans for several."""
    from gpu_vrp.compiled.threads import usable_cores
    from gpu_vrp.experiments.checkup.speed import as_csv, measure
    from gpu_vrp.experiments.checkup.workload import generated
    from gpu_vrp.writing.safe_files import write_keeping_earlier

    if out.is_dir():
        raise InputError(f"--out: {out} is a folder. Name a file, such as {out / 'bench.csv'}.")
    sizes, names = _sizes(orders, plans), _usable(backends, precision)
    note("Measuring plans a second. The first time, this compiles the backends.")
    say(_LINE.format(*_CASE, "evaluate/s", "split/s"))
    speeds: list[Speed] = []
    try:
        for size in sizes:
            work = generated(*size)
            for name in names:
                if name == "numpy" and not backends and work.tours.size > MOST_NUMPY_STOPS:
                    continue
                for speed in measure(name, work, precision, threads or usable_cores()):
                    speeds.append(speed)
                    say(_line(speed))
    finally:  # also after Ctrl-C or a failure of the card
        if speeds:
            earlier = write_keeping_earlier(out, as_csv(speeds).encode())
            note(f"Wrote {out}." + (f" The earlier one is now {earlier}." if earlier else ""))


def _sizes(orders: list[int] | None, plans: list[int] | None) -> list[tuple[int, int]]:
    from gpu_vrp.model.limits import check_orders

    sizes = list(product(orders or [100], plans or [1000])) if orders or plans else SIZES
    for problem, population in sizes:
        check_orders(problem, "--orders")
        if problem * population > MOST_STOPS:
            raise InputError(
                f"{population:,} plans of {problem:,} orders are over the limit of "
                f"{MOST_STOPS:,} stops. Give fewer --plans."
            )
    return sizes


def _usable(named: list[str] | None, precision: str) -> list[str]:
    """The backends to measure. One that was named and cannot run is an error."""
    from gpu_vrp.backends.selection import BACKENDS, select_backend
    from gpu_vrp.reading.generator import generate

    usable = []
    for name in named or BACKENDS:
        try:
            usable.append(select_backend(name, generate(1), precision)[0].name)
        except BackendError as error:
            if named:
                raise
            note(f"Leaving out {name}: {error}")
    return list(dict.fromkeys(usable))


def _line(speed: "Speed") -> str:
    *case, evaluate, split = speed
    return _LINE.format(*case, f"{evaluate:,.0f}", f"{split:,.0f}")
