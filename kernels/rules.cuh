// The model's rules. Every kernel calls them, and none repeats them.
//
// Times and loads decide feasibility, so they are doubles in both precisions: a float cannot
// resolve the limits' tolerance. Prices, where exp and pow take most of the time, are Reals.

using Real = REAL;

// Node and Rules are written from the records of gpu_vrp/model/tables.py.
struct Tables {
    const Rules& rules;
    const Node* nodes;
    const double* distance;
    const double* travel;
    long long places;  // the width of the matrices

    __device__ long long road(int here, int there) const { return here * places + there; }
};

// A route under way, timed as if it left when the depot opens.
struct Walk {
    double clock;   // when the vehicle leaves its last stop
    double waited;  // W: the waiting so far
    double slack;   // S: the latest shift of the departure that adds no lateness
    double load;
};

// What one stop adds, with the road that leads there. No later stop changes it.
struct Visit {
    Real transport, damage, penalty;
    Real loss;      // its share of the freshness that is lost
    double excess;  // over its hard limits
};

// Scores of gpu_vrp/backends/base.py.
struct Scores {
    double cost, freshness, violation, fixed, transport, damage, penalty;
};

__device__ inline double over(double value, double limit) {
    return value > limit ? value - limit : 0.0;
}

__device__ inline Walk depart(const Rules& rules) {
    return {rules.opening, 0.0, rules.first_slack, 0.0};
}

__device__ inline double arrive(const Tables& tables, const Walk& walk, int here, int there) {
    return walk.clock + tables.travel[tables.road(here, there)] * tables.rules.pace;
}

__device__ inline Walk serve(const Walk& walk, double arrival, const Node& order) {
    const double start = fmax(arrival, order.ready);
    const double waited = walk.waited + (start - arrival);
    const double slack = fmin(walk.slack, waited + over(order.due, start));
    return {start + order.service, waited, slack, walk.load + order.demand};
}

// The walk along two parts of a route, each of which was timed from the opening. The second
// really begins later, and that delay uses up its waiting and its slack before it moves its end.
__device__ inline Walk join(const Rules& rules, const Walk& first, const Walk& second) {
    const double delay = first.clock - rules.opening;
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

__device__ inline Real transport(const Tables& tables, int here, int there) {
    return Real(tables.rules.distance_cost * tables.distance[tables.road(here, there)]);
}

// Drive on to the next order and serve it, on a walk that is timed from `opening`.
__device__ inline Visit extend(const Tables& tables, Walk& walk, int here, int there,
                               const Node order, double opening) {
    const Rules& rules = tables.rules;
    const double arrival = arrive(tables, walk, here, there);
    const double unavoidable = over(walk.waited, walk.slack);  // the waiting that no shift removes
    walk = serve(walk, arrival, order);

    const double age = fmax(arrival, order.ready) - opening - fmin(walk.waited, walk.slack);
    const double early = over(walk.waited, walk.slack) - unavoidable;
    const double late = over(arrival, order.due);
    const Real spoiled = -expm1(Real(-order.decay_rate * age));
    const Real demand = Real(order.demand);
    const Real waiting_penalty = demand * Real(rules.early_penalty * early);
    return {transport(tables, here, there),
            Real(order.value) * spoiled,
            waiting_penalty + lateness_penalty(rules, demand, Real(late)),
            Real(order.share) * spoiled,
            over(early, order.max_early) + over(late, order.max_late) + over(age, order.max_age)};
}

__device__ inline Visit extend(const Tables& tables, Walk& walk, int here, int there) {
    return extend(tables, walk, here, there, tables.nodes[there], tables.rules.opening);
}

// How long after closing the vehicle is home, if it turns back here.
__device__ inline double overtime(const Tables& tables, const Walk& walk, int here) {
    return over(arrive(tables, walk, here, 0), tables.rules.closing);
}

__device__ inline double overload(const Rules& rules, const Walk& walk) {
    return over(walk.load, rules.max_load);
}
