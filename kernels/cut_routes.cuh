// What split.cuh needs to know of a plain problem, whose arcs are routes.

// A route that may still grow.
struct Draft {
    Walk walk;
    Real spent;
    int here, stops;
    bool open;
};

__device__ inline const Tables& vehicle_of(const Tables& tables, int) { return tables; }

__device__ inline Draft begin_draft(const Tables& tables) {
    return {depart(tables.rules), Real(tables.rules.fixed_cost), 0, 0, true};
}

// Serves the next of the orders ahead, and tells whether that makes an arc.
__device__ inline bool grow(const Tables& tables, const int* ahead, Real weight, Draft& draft,
                            Cut& arc) {
    const Rules& rules = tables.rules;
    const int there = ahead[draft.stops];
    const Visit stop = extend(tables, draft.walk, draft.here, there);
    const Amount broken = stop.excess + overload(rules, draft.walk);
    draft.open = broken == 0;
    if (!draft.open && draft.stops > 0) return false;  // only a lone stop may break these limits
    draft.spent += stop.transport + stop.damage + stop.penalty + weight * stop.loss;
    draft.here = there;
    draft.stops += 1;

    const Leg home = tables.leg(there, 0);
    arc.violation = Real(broken + overtime(rules, draft.walk, home));
    arc.value = draft.spent + transport(rules, home);
    arc.columns = draft.stops + 1;
    return true;
}

__device__ inline bool leave_out(const Tables&, int, Real, Cut&) { return false; }

__device__ inline void write_arc(const Tables&, int, const int* entries, int stops, int* row) {
    for (int stop = 0; stop < stops; ++stop) row[stop] = entries[stop];
    row[stops] = 0;
}

// Backend._fit_fleet. A cut with too many routes and one with few enough bracket the lowest price
// that keeps to the fleet. The price at which they tie gives a cut between them, or is the answer.
struct PriceSearch {
    int many, few;  // routes; 0 until there is such a cut
    Real many_value, few_value;

    __device__ Verdict review(const Tables& tables, const Cut* labels, int spare, Tariff* tariff) {
        const Cut cut = labels[tables.shape.orders];
        const int routes = cut.columns - tables.shape.orders, fleet = int(tables.rules.fleet);
        if (many == 0) {
            many = routes, many_value = cut.value;
            if (threadIdx.x == 0) tariff->price = Real(PROHIBITIVE) * (many_value + 1);
            return {routes <= fleet, routes <= fleet};
        }
        const bool keep = few == 0 || (few < routes && routes <= fleet);
        const bool exceeds = !keep && fleet < routes && routes < many;
        if (keep) few = routes, few_value = cut.value;
        if (exceeds) many = routes, many_value = cut.value;
        if (!exceeds && !(keep && routes < fleet - spare)) return {keep, true};
        const Real tie = fmax((few_value - many_value) / (many - few), Real(0));
        if (threadIdx.x == 0) tariff->price = tie * Real(TIE_BREAK);
        return {keep, false};
    }
};
