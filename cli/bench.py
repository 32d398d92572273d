"""`gpu-vrp bench`: plans a second, and a card's time to the front that the CPU finds."""

import csv
import io
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gpu_vrp.errors import BackendError, InputError

from .terminal import note, say

if TYPE_CHECKING:
    from gpu_vrp.experiments.checkup.race import Race
    from gpu_vrp.experiments.checkup.speed import Speed
    from gpu_vrp.settings import SearchSettings

# (orders, plans): a search's batches, then two ways to fill a card.
SIZES = [(100, 1000), (1000, 200), (100, 100_000), (1000, 10_000), (5000, 200)]
RACES = [100, 1000, 10_000]  # orders
MOST_STOPS = 200_000_000  # orders times plans: about 4 GB
MOST_NUMPY_STOPS = 200_000  # unless numpy was asked for by name
_CASE = ("backend", "precision", "threads", "orders", "plans", "transfers")
_RACE = ("orders", "batch", "hypervolume", "cuda s", "numba s", "speed-up", "auto takes")
_LINE = "{:<8}{:<10}{:>7}{:>8}{:>10}  {:<10}{:>14}{:>14}"
_RACE_LINE = "{:>8}{:>10}{:>13}{:>9}{:>10}{:>10}  {}"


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
    seconds: Annotated[
        float | None,
        typer.Option(
            min=0,
            max=86_400,
            metavar="S",
            help="The longest of the searches that compare cuda with numba; 0 for none. "
            "Default: 4 for 100 orders, 40 for 10,000.",
        ),
    ] = None,
    batch: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="The card's batch in those searches.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The CSV file.")] = Path("bench.csv"),
) -> None:
    """Measure the backends' speed. Repeat --backend, --orders or --plans for several."""
    from gpu_vrp.compiled.threads import usable_cores
    from gpu_vrp.reading.config import validate
    from gpu_vrp.settings import SearchSettings

    if out.is_dir():
        raise InputError(f"--out: {out} is a folder. Name a file, such as {out / 'bench.csv'}.")
    sizes, names = _sizes(orders, plans), _usable(backends, precision)
    threads = threads or usable_cores()
    search = {"precision": precision, "threads": threads, "batch": batch}
    has_race = {"cuda", "numba"} <= set(names) and seconds != 0
    if has_race:
        settings = validate(SearchSettings, search, "bench")
        validate(SearchSettings, {"time_limit": seconds}, "--seconds")

    note("Measuring plans a second. The first time, this compiles the backends.")
    say(_LINE.format(*_CASE, "evaluate/s", "split/s"))
    _report(_speeds(sizes, names, bool(backends), precision, threads), _speed_line, out)
    if has_race:
        note("\nMeasuring whole searches: the seconds to an equal hypervolume.")
        say(_RACE_LINE.format(*_RACE))
        races = _races(orders or RACES, settings, seconds)
        _report(races, _race_line, out.with_stem(f"{out.stem}-searches"))


def _speeds(
    sizes: list[tuple[int, int]], names: list[str], are_named: bool, precision: str, threads: int
) -> Iterator["Speed"]:
    from gpu_vrp.experiments.checkup.speed import measure
    from gpu_vrp.experiments.checkup.workload import generated

    for size in sizes:
        work = generated(*size)
        for name in names:
            if name != "numpy" or are_named or work.tours.size <= MOST_NUMPY_STOPS:
                yield from measure(name, work, precision, threads)


def _races(sizes: list[int], settings: "SearchSettings", seconds: float | None) -> Iterator["Race"]:
    from gpu_vrp.experiments.checkup.race import longest_limit, race
    from gpu_vrp.experiments.checkup.workload import generated

    for orders in sizes:
        yield race(generated(orders, 1).problem, settings, seconds or longest_limit(orders))


def _report(figures: Iterator[Any], line: Callable[[Any], str], out: Path) -> None:
    """Print each named tuple as it is measured, and then write them all."""
    from gpu_vrp.writing.safe_files import write_keeping_earlier

    rows, text = [], io.StringIO()
    try:
        for row in figures:
            rows.append(row)
            say(line(row))
    finally:  # also after Ctrl-C or a failure of the card
        if rows:
            csv.writer(text, lineterminator="\n").writerows([rows[0]._fields, *rows])
            earlier = write_keeping_earlier(out, text.getvalue().encode())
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


def _speed_line(speed: "Speed") -> str:
    *case, evaluate, split = speed
    return _LINE.format(*case, f"{evaluate:,.0f}", f"{split:,.0f}")


def _race_line(race: "Race") -> str:
    orders, _, batch, volume, cuda, numba, auto = race
    return _RACE_LINE.format(orders, batch, volume, cuda, numba, f"{numba / cuda:.2f}", auto)
