"""The arguments and options that several commands share."""

from typing import Annotated, NamedTuple

import typer

Source = Annotated[
    str,
    typer.Argument(
        metavar="CONFIG_OR_INSTANCE",
        help="A YAML config, an order sheet, an instance file or a benchmark's name.",
    ),
]
Overrides = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change a key of the config: model.capacity=200."
    ),
]
PlanName = Annotated[
    str | None,
    typer.Option(
        "--plan",
        metavar="NAME",
        help="recommended, cheapest, balanced (the default), freshest, or a plan's number.",
    ),
]
SkipBadRows = Annotated[
    bool,
    typer.Option("--skip-bad-rows", help="Leave out and list the rows that cannot be read."),
]


class News(NamedTuple):
    """The options of `run` that re-plan a day, as they were typed."""

    now: str
    late: list[str]
    lost: list[str]
    plan: str | None
