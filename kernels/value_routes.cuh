// What the mutation needs to know of a plain problem. One lane walks one route.

// Its cost + weight * loss. It is infinite beyond a limit, and may be so from `enough` on.
__device__ inline Real value_of(const Tables& tables, int, const Sequence& route, Real weight,
                                Real enough) {
    if (route.size == 0) return 0;
    const Rules& rules = tables.rules;
    Walk walk = depart(rules);
    Real value = rules.fixed_cost;
    int here = 0;
    for (int position = 0; position < route.size; ++position) {
        const int there = route[position];
        const Visit stop = extend(tables, walk, here, there);
        value += stop.transport + stop.damage + stop.penalty + weight * stop.loss;
        if (stop.excess > 0 || value >= enough) return infinite();
        here = there;
    }
    const Leg home = tables.leg(here, 0);
    if (overtime(rules, walk, home) + overload(rules, walk) > 0) return infinite();
    return value + transport(rules, home);
}

// If not, no place in the route is tried.
__device__ inline bool may_take(const Tables& tables, const Sequence& route, int order) {
    Walk walk = {0, 0, 0, tables.nodes[order].demand};
    for (int position = 0; position < route.size; ++position) {
        walk.load += tables.nodes[route[position]].demand;
    }
    return overload(tables.rules, walk) == 0;
}
