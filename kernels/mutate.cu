// A round of Genetics.mutants: a warp copies some related routes of a parent, and anneals them.
// A parent's route is named by its first column, and a left-out order by a number beyond the row.

// For a mutant whose time is up.
struct Workspace {
    Annealing* saved;
    PricedRoutes* kept;

    template <class Memory>
    __device__ Workspace(const Shape&, Memory&& memory)
        : saved(memory.template take<Annealing>(1)), kept(memory.template take<PricedRoutes>(1)) {}
};

// Adds a route whose stops are in place, and which ends at `end`.
__device__ inline void add_route(Routes& routes, int kind, int end) {
    const int slot = routes.slots;
    __syncthreads();
    if (threadIdx.x == 0) routes.kinds[slot] = kind, routes.first[slot + 1] = end, routes.slots += 1;
    __syncthreads();
}

// Adds the parent's route of that name, if there is room for it.
__device__ inline void take_route(const Row& row, int name, Routes& routes) {
    const int lane = threadIdx.x;
    int end = routes.first[routes.slots];
    if (lane == 0) routes.names[routes.slots] = name;
    if (name >= row.width) {
        if (end == MOST_STOPS) return;
        if (lane == 0) routes.stops[end] = row.width - name;
        return add_route(routes, LEFT_OUT, end + 1);
    }
    for (int column = name + lane;; column += WARP) {
        const unsigned zeros = lanes_where(row[column] == 0);
        const bool is_stop = row[column] > 0 && lanes_before(zeros, lane) == 0;
        if (end + __popc(lanes_where(is_stop)) > MOST_STOPS) return;
        const bool starts_trip = FLEET && row[column - 1] <= 0;
        end = append(routes.stops, end, starts_trip ? -row[column] : row[column], is_stop);
        if (zeros) return add_route(routes, kind_at(row, name), end);
    }
}

// The routes of a random order and of its neighbours, a vehicle of a random type if one is idle,
// and a place for orders to be left out.
__device__ inline void take_routes(const Tables& tables, const Row& row, const int* route_of,
                                   const int* idle, const Neighbours& related, Routes& routes,
                                   Random& random) {
    const int lane = threadIdx.x, seed = 1 + random.below(tables.shape.orders);
    if (lane == 0) routes.slots = routes.first[0] = 0;
    __syncthreads();
    for (int rank = -1; rank < related.listed; ++rank) {
        const int name = route_of[rank < 0 ? seed : related.of(seed, rank)];
        if (lanes_where(lane < routes.slots && routes.names[lane] == name)) continue;
        take_route(row, name, routes);
        const int taken = routes.slots;
        if (taken == MOST_ROUTES || (routes.first[taken] >= WANTED_STOPS && taken > 1)) break;
    }
    if (lane == 0) routes.taken = routes.slots;
    const int kind = random.below(tables.kinds()), end = routes.first[routes.slots];
    if (idle[kind] > 0) add_route(routes, kind, end);
    if (FLEET) add_route(routes, LEFT_OUT, end);
    __syncthreads();
}

// A bit for each slot whose route differs.
__device__ inline unsigned changes(const Routes& before, const Routes& after) {
    const int slot = threadIdx.x;
    bool differs = false;
    if (slot < after.slots) {
        const Sequence old_route = whole(before, slot), new_route = whole(after, slot);
        differs = old_route.size != new_route.size;
        for (int position = 0; position < new_route.size && !differs; ++position) {
            differs = old_route[position] != new_route[position];
        }
    }
    return lanes_where(differs);
}

// MutantRound is written from Python's record. `results` and `deltas` are (parents, mutants).
// A delta is minus the gain, so that a sort puts the best first.
extern "C" __global__ void __launch_bounds__(WARP, FEWEST_BLOCKS) mutate(
    JOB_PARAMETERS, TABLE_PARAMETERS, const MutantRound round, const int* __restrict__ rows,
    const double* __restrict__ weights, const int* __restrict__ route_of,
    const int* __restrict__ idle, const unsigned* __restrict__ lists, Routes* results,
    float* __restrict__ deltas) {
    __shared__ Mutant mutant;
    const Tables tables = TABLES;
    const Workspace work(shape, ARENA);
    const Neighbours related = {lists, round.listed};

    const auto begin = [&](int item) {
        const long long parent = item / round.mutants;
        Random random = start_stream(round.key, round.first_number + item);
        take_routes(tables, row_of(rows, round.width, parent), route_of + parent * (shape.orders + 1),
                    idle + parent * shape.kinds, related, mutant.kept.routes, random);
        copy_with_warp(mutant.kept.routes, results[item]);  // to compare with in the end
        return begin_annealing(tables, mutant, Real(weights[parent]), random);
    };
    const auto resume = [&](int item, Annealing& state, const Deadline& deadline) {
        if (state.step > 0) copy_with_warp(*work.kept, mutant.kept);
        while (state.step < state.steps) {
            take_step(tables, related, mutant, state);
            if (state.step == state.steps || !lanes_where(deadline.passed())) continue;
            copy_with_warp(mutant.kept, *work.kept);
            return false;
        }
        const unsigned changed = changes(results[item], mutant.kept.routes);
        if (threadIdx.x == 0) mutant.kept.routes.changed = changed, deltas[item] = -gain_of(state);
        copy_with_warp(mutant.kept.routes, results[item]);
        return true;
    };
    work_off(job, queue, work.saved, begin, resume);
}
