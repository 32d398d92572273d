"""How a trajectory's freedom shrinks as the run goes on. `done` runs from 0 to 1."""

HOT = 0.3  # the share of shakes that are accepted though worse, at the start
COLD = 0.001  # and at the end
LONG_RUN = 1000  # shakes an order. A large plan could not recover from the full heat in fewer

# As multiples of the first prices of excess time and of overload:
PRICE_RANGE = 1e9  # else the price of a limit that never binds would reach 0
LENIENT = 0.003  # the ceiling for a tight fleet, at the start
STRICT = 1e3  # and at the end


def acceptance(done: float, shakes_an_order: float = LONG_RUN) -> float:
    """`shakes_an_order` is what the trajectory will get in the whole run."""
    hot = max(HOT * min(shakes_an_order / LONG_RUN, 1.0), COLD)
    return float(hot * (COLD / hot) ** done)


def price_ceiling(done: float) -> float:
    """With no vehicle to spare, feasible plans lie far apart, and a walk must pass between them."""
    return float(LENIENT * (STRICT / LENIENT) ** done)
