// Scores a plan with a block. Every thread takes the same number of columns wherever the
// routes end: it times its stretch as if a route began there, a scan joins those walks into the
// true state at each stretch's beginning, and the thread scores its stretch from that state.

constexpr int STRETCH = 5;  // columns for a thread; odd, so that lanes read different banks

struct Stretch {
    Walk walk;      // at its end
    int restarted;  // whether it passes the depot, so that nothing before it matters
};

struct Sums {
    Amount violation;
    Real transport, damage, penalty, loss;
    int routes;
};

__device__ inline Sums add(const Sums& a, const Sums& b) {
    return {a.violation + b.violation, a.transport + b.transport, a.damage + b.damage,
            a.penalty + b.penalty,     a.loss + b.loss,           a.routes + b.routes};
}

// `path` is the node before the stretch, and then the stretch.
__device__ inline Stretch time_stretch(const Tables& tables, const int* path) {
    Stretch stretch = {depart(tables.rules), false};
#pragma unroll
    for (int step = 0; step < STRETCH; ++step) {
        const int here = path[step], there = path[step + 1];
        const Amount arrival = arrive(tables.rules, stretch.walk, tables.leg(here, there));
        stretch.walk = serve(stretch.walk, arrival, tables.nodes[there]);
        if (there == 0) stretch = {depart(tables.rules), true};
    }
    return stretch;
}

__device__ inline void score_stretch(const Tables& tables, const int* path, Walk walk,
                                     Sums& sums) {
#pragma unroll 1
    for (int step = 0; step < STRETCH; ++step) {
        const int here = path[step], there = path[step + 1];
        if (there != 0) {
            const Visit stop = extend(tables, walk, here, there);
            sums.transport += stop.transport;
            sums.damage += stop.damage;
            sums.penalty += stop.penalty;
            sums.loss += stop.loss;
            sums.violation += stop.excess;
        } else if (here != 0) {
            const Leg home = tables.leg(here, 0);
            sums.routes += 1;
            sums.transport += transport(tables.rules, home);
            sums.violation += overtime(tables.rules, walk, home) + overload(tables.rules, walk);
            walk = depart(tables.rules);
        }
    }
}

template <int THREADS>
__device__ inline Totals score(const Tables& tables, const Row& row) {
    constexpr int TILE = THREADS * STRETCH;
    __shared__ int tile[1 + TILE];  // the column before it comes first
    const Rules& rules = tables.rules;
    const int* path = tile + threadIdx.x * STRETCH;
    const auto follow = [&](const Stretch& first, const Stretch& second) -> Stretch {
        if (second.restarted) return second;
        return {join(rules, first.walk, second.walk), first.restarted};
    };

    Stretch so_far = {depart(rules), true};
    Sums mine = {};
    // One column past the row's end brings the last route home.
    for (int first = 0; first <= row.width; first += TILE) {
        for (int slot = threadIdx.x; slot <= TILE; slot += THREADS) {
            tile[slot] = row[first + slot - 1];
        }
        __syncthreads();
        const Stretch before = scan_block<THREADS>(time_stretch(tables, path), so_far, follow);
        score_stretch(tables, path, before.walk, mine);
        __syncthreads();
    }
    Sums plan = {};
    scan_block<THREADS>(mine, plan, [](const Sums& a, const Sums& b) { return add(a, b); });
    return {plan.violation + over(plan.routes, rules.fleet), rules.fixed_cost * plan.routes,
            plan.transport, plan.damage, plan.penalty, plan.loss};
}

// Whether the row holds every order once, and nothing else but zeros.
__device__ inline bool is_sound(const Tables& tables, const Row& row) {
    const auto may_follow = [](int, int entry) { return entry >= 0; };
    return is_sound(row, tables.shape.orders, may_follow, [](int) { return false; });
}
