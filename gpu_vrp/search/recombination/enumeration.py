"""Every plan of a tiny problem. Its front is then exact, even where no weight leads to a plan."""

from collections.abc import Iterator

from gpu_vrp.model.arrays import Ints
from gpu_vrp.model.rows import encode, stack

LARGEST = 6  # orders: 4,051 plans. One more order makes nine times as many.


def every_plan(orders: int) -> Ints:
    return stack([encode(routes) for routes in _plans(orders)])


def _plans(order: int) -> Iterator[list[list[int]]]:
    """The last order has a route of its own, or any place in a plan of the others."""
    if order == 0:
        yield []
        return
    for routes in _plans(order - 1):
        yield [*routes, [order]]
        for index, route in enumerate(routes):
            for place in range(len(route) + 1):
                longer = [*route[:place], order, *route[place:]]
                yield [*routes[:index], longer, *routes[index + 1 :]]
