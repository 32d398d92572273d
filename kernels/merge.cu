// What comes before and after a round of mutants, with a warp for each parent, and always in float64.
// A parent's route is named by its first column, and a left-out order by a number beyond the row.

// What the gains so far made of a parent's route.
enum Fate : unsigned char { FREE, KEPT, REPLACED };

// The name of the route at this lane's column, with the 0 behind it. `name` is that of the route at
// column `first`, and moves on by a warp's columns.
__device__ inline int name_at(const Row& row, int first, int& name) {
    const unsigned zeros = lanes_where(row[first + threadIdx.x] == 0);
    const unsigned earlier = zeros & ((1u << threadIdx.x) - 1);
    const int mine = earlier ? first + WARP - __clz(earlier) : name;
    if (zeros) name = first + WARP - __clz(zeros);
    return mine;
}

// Fills `route_of`, which is (parents, nodes), and `idle`, which is (parents, kinds).
extern "C" __global__ void __launch_bounds__(WARP) read_parents(
    TABLE_PARAMETERS, const int* __restrict__ rows, int width, int* route_of, int* idle) {
    const Tables tables = TABLES;
    const Row row = row_of(rows, width, blockIdx.x);
    const int lane = threadIdx.x;
    route_of += blockIdx.x * (shape.orders + 1LL), idle += blockIdx.x * shape.kinds;
    for (int node = lane; node <= shape.orders; node += WARP) route_of[node] = width + node;
    for (int kind = lane; kind < shape.kinds; kind += WARP) idle[kind] = tables.types[kind].fleet;
    __syncthreads();
    for (int first = 0, name = 0; first < width; first += WARP) {
        const int column = first + lane, mine = name_at(row, first, name);
        if (row[column] > 0) route_of[row[column]] = mine;
        if (row[column] != 0 && mine == column) atomicAdd(&idle[kind_at(row, column)], -1);
    }
}

// The type of the idle vehicle that a mutant takes, or LEFT_OUT if it takes none.
__device__ inline int opened_by(const Routes& routes) {
    return routes.changed >> routes.taken & 1 ? routes.kinds[routes.taken] : LEFT_OUT;
}

__device__ inline bool still_fits(const Routes& routes, const unsigned char* fates, const int* idle) {
    bool fits = opened_by(routes) == LEFT_OUT || idle[opened_by(routes)] > 0;
    for (int slot = 0; slot < routes.taken; ++slot) {
        if (routes.changed >> slot & 1) fits &= fates[routes.names[slot]] == FREE;
    }
    return fits;
}

// Appends a mutant's changed routes to a row, a lane for each, and gives the row's new width.
__device__ inline int write_changes(const Routes& routes, int* row, int width) {
    const int slot = threadIdx.x;
    Sequence route = {};
    if (routes.changed >> slot & 1 && routes.kinds[slot] != LEFT_OUT) route = whole(routes, slot);
    int columns = route.size + (route.size > 0);
    for (int position = 0; position < route.size; ++position) columns += route[position] < 0;
    const int through = scan_warp<WARP>(columns, [](int a, int b) { return a + b; });

    row += width + through - columns;
    for (int position = 0; position < route.size; ++position) {
        if (route[position] < 0) *row++ = position > 0 ? RELOAD : type_mark(routes.kinds[slot]);
        *row++ = abs(route[position]);
    }
    if (route.size > 0) *row = 0;
    return width + from_lane(through, WARP - 1);
}

// Takes a mutant's gain, unless only float32 thought it feasible. Then its routes stay as they are,
// so that no route is checked twice.
__device__ inline int take_gain(const Tables& tables, const Routes& routes, unsigned char* fates,
                                int* idle, int* row, int width) {
    const int slot = threadIdx.x, opened = opened_by(routes);
    const bool changed = routes.changed >> slot & 1;
    const Real value =
        changed ? value_of(tables, routes.kinds[slot], whole(routes, slot), 0, infinite()) : 0;
    const bool feasible = !lanes_where(value == infinite());
    __syncthreads();
    if (changed && slot < routes.taken) fates[routes.names[slot]] = feasible ? REPLACED : KEPT;
    if (feasible && opened != LEFT_OUT && slot == 0) idle[opened] -= 1;
    __syncthreads();
    return feasible ? write_changes(routes, row, width) : width;
}

// Writes and scores each parent's new row, with the largest gains that share no route and keep to
// the fleet. `best_first` sorts its deltas. `fates` are (parents, width + nodes), and begin FREE.
extern "C" __global__ void __launch_bounds__(WARP, FEWEST_BLOCKS) merge_gains(
    TABLE_PARAMETERS, int parents, int mutants, const Routes* __restrict__ results,
    const float* __restrict__ deltas, const long long* __restrict__ best_first,
    unsigned char* fates, int* idle, const int* __restrict__ rows, int width, int* new_rows,
    double* __restrict__ scores) {
    const Tables tables = TABLES;
    const long long parent = blockIdx.x;
    const int lane = threadIdx.x;
    results += parent * mutants, deltas += parent * mutants, best_first += parent * mutants;
    fates += parent * (width + shape.orders + 1), idle += parent * shape.kinds;
    int *new_row = new_rows + parent * width, filled = 0;

    for (int first = 0; first < mutants && deltas[best_first[first]] < 0; first += WARP) {
        const int mine = int(best_first[min(first + lane, mutants - 1)]);
        bool waits = first + lane < mutants && deltas[mine] < 0;
        while (const unsigned fit = lanes_where(waits && still_fits(results[mine], fates, idle))) {
            const Routes& routes = results[from_lane(mine, first_lane(fit))];
            filled = take_gain(tables, routes, fates, idle, new_row, filled);
            waits &= lane > first_lane(fit);
        }
    }
    const Row row = row_of(rows, width, parent);
    for (int first = 0, name = 0; first < width; first += WARP) {
        const int column = first + lane, mine = name_at(row, first, name);
        const bool stays = row[mine] != 0 && fates[mine] != REPLACED;
        filled = append(new_row, filled, row[column], stays);
    }
    for (int column = filled + lane; column < width; column += WARP) new_row[column] = 0;
    __syncthreads();
    const Totals plan = score<WARP>(tables, {new_row, filled});
    if (lane == 0) set_fitness(scores, parents, parent, {plan.loss, plan.cost(), plan.violation});
}
