// The model's rules. Every kernel calls them, and none repeats them.

// A route under way, timed as if it left when the depot opens.
struct Walk {
    Amount clock;   // when the vehicle leaves its last stop
    Amount waited;  // W: the waiting so far
    Amount slack;   // S: the latest shift of the departure that adds no lateness
    Amount load;
};

// What one stop adds, with the road that leads there. No later stop changes it.
struct Visit {
    Real transport, damage, penalty;
    Real loss;      // its share of the freshness that is lost
    Amount excess;  // over its hard limits
};

// What a plan adds up to. Wages and skip costs have no bound, so these are no Reals.
struct Totals {
    Amount violation, fixed, transport, damage, penalty, loss;

    __device__ Amount cost() const { return fixed + transport + damage + penalty; }
};

__device__ inline Amount over(Amount value, Amount limit) {
    return value > limit ? value - limit : 0;
}

__device__ inline Walk depart(const Rules& rules) {
    return {rules.opening, 0, rules.first_slack, 0};
}

__device__ inline Amount arrive(const Rules& rules, const Walk& walk, const Leg& leg) {
    return walk.clock + leg.travel * rules.pace;
}

__device__ inline Walk serve(const Walk& walk, Amount arrival, const Node& order) {
    const Amount start = fmax(arrival, order.ready);
    const Amount waited = walk.waited + (start - arrival);
    const Amount slack = fmin(walk.slack, waited + over(order.due, start));
    return {start + order.service, waited, slack, walk.load + order.demand};
}

// The walk along two parts of a route, each of which was timed from the opening. The second
// really begins later, and that delay uses up its waiting and its slack before it moves its end.
__device__ inline Walk join(const Rules& rules, const Walk& first, const Walk& second) {
    const Amount delay = first.clock - rules.opening;
    return {second.clock + over(delay, second.waited),
            first.waited + over(second.waited, delay),
            fmin(first.slack, first.waited + over(second.slack, delay)),
            first.load + second.load};
}

__device__ inline Real lateness_penalty(const Rules& rules, Real demand, Real late) {
    const Real rate = demand * Real(rules.late_penalty), exponent = Real(rules.late_exponent);
    if (late == 0 || rate == 0) return 0;
    if (exponent == 1) return rate * late;
    return rate * (exponent == Real(1.5) ? late * sqrt(late) : pow(late, exponent));
}

__device__ inline Real transport(const Rules& rules, const Leg& leg) {
    return Real(rules.distance_cost * leg.distance);
}

// Drive on to the next order and serve it, on a walk that is timed from `opening`.
__device__ inline Visit extend(const Rules& rules, Walk& walk, const Leg& leg, const Node order,
                               Amount opening) {
    const Amount arrival = arrive(rules, walk, leg);
    const Amount unavoidable = over(walk.waited, walk.slack);  // the waiting that no shift removes
    walk = serve(walk, arrival, order);

    const Amount age = fmax(arrival, order.ready) - opening - fmin(walk.waited, walk.slack);
    const Amount early = over(walk.waited, walk.slack) - unavoidable;
    const Amount late = over(arrival, order.due);
    const Real spoiled = -expm1(Real(-order.decay_rate * age));
    const Real demand = Real(order.demand);
    const Real waiting_penalty = demand * Real(rules.early_penalty * early);
    return {transport(rules, leg),
            Real(order.value) * spoiled,
            waiting_penalty + lateness_penalty(rules, demand, Real(late)),
            Real(order.share) * spoiled,
            over(early, order.max_early) + over(late, order.max_late) + over(age, order.max_age)};
}

__device__ inline Visit extend(const Tables& tables, Walk& walk, int here, int there) {
    const Rules& rules = tables.rules;
    return extend(rules, walk, tables.leg(here, there), tables.nodes[there], rules.opening);
}

// How long after closing the vehicle is back, if it takes this leg home.
__device__ inline Amount overtime(const Rules& rules, const Walk& walk, const Leg& home) {
    return over(arrive(rules, walk, home), rules.closing);
}

__device__ inline Amount overload(const Rules& rules, const Walk& walk) {
    return over(walk.load, rules.max_load);
}
