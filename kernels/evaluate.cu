// Scores plans, a block for each. Every thread takes the same number of columns wherever the
// routes end: it times its stretch as if a route began there, a scan joins those walks into the
// true state at each stretch's beginning, and the thread scores its stretch from that state.

constexpr int STRETCH = 5;  // columns for a thread; odd, so that lanes read different banks

struct Stretch {
    Walk walk;      // at its end
    int restarted;  // whether it passes the depot, so that nothing before it matters
};

struct Totals {
    double violation;
    Real transport, damage, penalty, loss;
    int routes;
};

__device__ inline Totals add(const Totals& a, const Totals& b) {
    return {a.violation + b.violation, a.transport + b.transport, a.damage + b.damage,
            a.penalty + b.penalty,     a.loss + b.loss,           a.routes + b.routes};
}

// `path` is the node before the stretch, and then the stretch.
__device__ inline Stretch time_stretch(const Tables& tables, const int* path) {
    Stretch stretch = {depart(tables.rules), false};
#pragma unroll
    for (int step = 0; step < STRETCH; ++step) {
        const int here = path[step], there = path[step + 1];
        const double arrival = arrive(tables, stretch.walk, here, there);
        stretch.walk = serve(stretch.walk, arrival, tables.nodes[there]);
        if (there == 0) stretch = {depart(tables.rules), true};
    }
    return stretch;
}

__device__ inline void score_stretch(const Tables& tables, const int* path, Walk walk,
                                     Totals& totals) {
#pragma unroll 1
    for (int step = 0; step < STRETCH; ++step) {
        const int here = path[step], there = path[step + 1];
        if (there != 0) {
            const Visit stop = extend(tables, walk, here, there);
            totals.transport += stop.transport;
            totals.damage += stop.damage;
            totals.penalty += stop.penalty;
            totals.loss += stop.loss;
            totals.violation += stop.excess;
        } else if (here != 0) {
            totals.routes += 1;
            totals.transport += transport(tables, here, 0);
            totals.violation += overtime(tables, walk, here) + overload(tables.rules, walk);
            walk = depart(tables.rules);
        }
    }
}

__device__ inline Scores scores_of(const Rules& rules, const Totals& plan) {
    const double fixed = rules.fixed_cost * plan.routes;
    return {fixed + plan.transport + plan.damage + plan.penalty,
            1 - plan.loss / rules.total_share,
            plan.violation + over(plan.routes, rules.fleet),
            fixed, plan.transport, plan.damage, plan.penalty};
}

template <int THREADS>
__device__ inline void evaluate(const Tables& tables, const int* rows, int width, Scores* scores) {
    constexpr int TILE = THREADS * STRETCH;
    __shared__ int tile[1 + TILE];  // the column before it comes first
    const int* row = rows + static_cast<long long>(blockIdx.x) * width;
    const int* path = tile + threadIdx.x * STRETCH;
    const auto follow = [&](const Stretch& first, const Stretch& second) -> Stretch {
        if (second.restarted) return second;
        return {join(tables.rules, first.walk, second.walk), first.restarted};
    };

    Stretch so_far = {depart(tables.rules), true};
    Totals mine = {};
    // One column past the row's end brings the last route home.
    for (int first = 0; first <= width; first += TILE) {
        for (int slot = threadIdx.x; slot <= TILE; slot += THREADS) {
            const int column = first + slot - 1;
            tile[slot] = 0 <= column && column < width ? row[column] : 0;
        }
        __syncthreads();
        const Stretch before = scan_block<THREADS>(time_stretch(tables, path), so_far, follow);
        score_stretch(tables, path, before.walk, mine);
        __syncthreads();
    }
    Totals plan = {};
    scan_block<THREADS>(mine, plan, [](const Totals& a, const Totals& b) { return add(a, b); });
    if (threadIdx.x == 0) scores[blockIdx.x] = scores_of(tables.rules, plan);
}

// For many plans, or short ones.
extern "C" __global__ void __launch_bounds__(WARP) evaluate_by_warp(
    const Rules rules, const Node* __restrict__ nodes, const double* __restrict__ distance,
    const double* __restrict__ travel, int orders,
    const int* __restrict__ rows, int width, Scores* __restrict__ scores) {
    evaluate<WARP>({rules, nodes, distance, travel, orders + 1}, rows, width, scores);
}

// For long plans that are too few to fill the card with a warp each.
extern "C" __global__ void __launch_bounds__(512, 1) evaluate_by_block(
    const Rules rules, const Node* __restrict__ nodes, const double* __restrict__ distance,
    const double* __restrict__ travel, int orders,
    const int* __restrict__ rows, int width, Scores* __restrict__ scores) {
    evaluate<512>({rules, nodes, distance, travel, orders + 1}, rows, width, scores);
}
