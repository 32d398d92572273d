"""How a trajectory's freedom shrinks as the run goes on. `done` runs from 0 to 1."""

# The share of shakes that are accepted though worse:
HOT = 0.3  # at the start
COLD = 0.001  # and at the end
TIGHT_COLD = 0.03  # a tight fleet's routes take shape only while it is hot
SMALL = 80  # orders
LONG_RUN = 200  # shakes an order. A large plan could not recover from the full heat in fewer

# The share of shakes that end beyond a limit:
INFEASIBLE = 0.1
TIGHT_INFEASIBLE = 0.5  # with no vehicle to spare, a walk must pass between the feasible plans

QUICK_SHAKES = 2000  # in which the prices of the limits find their level
SLOWEST = 0.1  # of that pace, later. Prices that swing would heat and quench the plan in turn


def acceptance(done: float, shakes_an_order: float, is_tight: bool) -> float:
    """`shakes_an_order` is what the trajectory will get in the whole run."""
    cold = TIGHT_COLD if is_tight else COLD
    hot = max(HOT * min(shakes_an_order / LONG_RUN, 1.0), cold)
    return float(hot * (cold / hot) ** done)


def lingering(done: float, orders: int) -> float:
    """A small plan settles at once, but changes its shape only while hot. So it cools later."""
    return float(done ** min(max(SMALL / orders, 1), 2))


def infeasibility(is_tight: bool) -> float:
    return TIGHT_INFEASIBLE if is_tight else INFEASIBLE


def repricing(shakes: float) -> float:
    """The pace of the prices, once they have followed so many shakes."""
    return max(QUICK_SHAKES / max(shakes, QUICK_SHAKES), SLOWEST)
