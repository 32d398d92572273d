// Scores a fleet's plans, a warp for each. The lanes find the next 32 days of the row together,
// and then each drives one.

// Doubles in both precisions: they grow once a day, and wages and skip costs have no bound.
struct Totals {
    double violation, fixed, transport, damage, penalty, loss;
};

__device__ inline Totals add(const Totals& a, const Totals& b) {
    return {a.violation + b.violation, a.fixed + b.fixed,     a.transport + b.transport,
            a.damage + b.damage,       a.penalty + b.penalty, a.loss + b.loss};
}

// Where this lane's day begins, among the days from column `first` on. Without one, the row's end.
__device__ inline int find_day(const Row& row, int first) {
    const int lane = threadIdx.x;
    int mine = row.width;
    for (int found = 0; found < WARP && first < row.width; first += WARP) {
        unsigned begins = lanes_where(row[first + lane] != 0 && row[first + lane - 1] == 0);
        for (; begins; begins &= begins - 1) {
            if (found++ == lane) mine = first + __ffs(begins) - 1;
        }
    }
    return mine;
}

// Of the trip that begins at the column. Looking ahead spares it a second walk.
__device__ inline double latest_release(const Node* nodes, const Row& row, int column) {
    double release = -UNLIMITED;
    for (; row[column] > 0; ++column) release = fmax(release, nodes[row[column]].release);
    return release;
}

// From the column of the day's first order. It is one loop over all trips, so that lanes whose
// trips differ in length still serve their stops together.
__device__ inline Totals drive(const Vehicle& vehicle, const Row& row, int column) {
    const VehicleType& type = vehicle.rules;
    Day day = start_day(type);
    Trip trip = start_trip(type, day, latest_release(vehicle.nodes, row, column));
    while (row[column] > 0) {
        extend_trip(vehicle, trip, row[column++]);
        if (row[column] == RELOAD) {
            day = end_trip(vehicle, day, trip, false);
            trip = start_trip(type, day, latest_release(vehicle.nodes, row, ++column));
        }
    }
    day = end_trip(vehicle, day, trip, true);
    const Ending ending = end_day(type, day);
    const Terms& terms = day.terms;
    return {lasting_excess(type, day) + ending.excess, type.fixed_cost,
            terms.transport + ending.wage, terms.damage, terms.penalty, terms.loss};
}

extern "C" __global__ void __launch_bounds__(WARP) evaluate_days(
    const VehicleType* __restrict__ types, int kinds, const Node* __restrict__ nodes,
    const double* __restrict__ distance, const double* __restrict__ travel, int places, int orders,
    const int* __restrict__ rows, int width, Scores* __restrict__ scores) {
    __shared__ int used[MAX_TYPES];
    const int lane = threadIdx.x;
    for (int kind = lane; kind < kinds; kind += WARP) used[kind] = 0;
    __syncthreads();

    const Row row = row_of_block(rows, width);
    Totals mine = {};
    for (int first = 0; first < width;) {
        const int column = find_day(row, first);
        first = from_lane(column, WARP - 1) + 1;
        if (column == width) continue;
        const bool marked = row[column] < RELOAD;
        const int kind = marked ? type_mark(row[column]) : 0;
        const Vehicle vehicle = vehicle_of(kind, {types[kind], nodes, distance, travel, places});
        mine = add(mine, drive(vehicle, row, column + marked));
        atomicAdd(&used[kind], 1);
    }
    __syncthreads();
    for (int kind = lane; kind < kinds; kind += WARP) {
        mine.violation += over(used[kind], types[kind].fleet);
    }
    // Taking the served orders from a sum over all would lose the penalty's digits.
    for_each_absent(row, orders, [&](int order) {
        mine.penalty += nodes[order].skip_cost;
        mine.loss += nodes[order].optional * nodes[order].share;
    });

    const auto sum = [](const Totals& a, const Totals& b) { return add(a, b); };
    const Totals plan = scan_warp<WARP>(mine, sum);
    if (lane == WARP - 1) {
        scores[blockIdx.x] = {plan.fixed + plan.transport + plan.damage + plan.penalty,
                              1 - plan.loss / types->total_share,
                              plan.violation,
                              plan.fixed, plan.transport, plan.damage, plan.penalty};
    }
}
