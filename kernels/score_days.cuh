// Scores a fleet's plan with a warp. The lanes find the next 32 days of the row together, and then
// each drives one.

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
__device__ inline Amount latest_release(const Node* nodes, const Row& row, int column) {
    Amount release = AT_ONCE;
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
    return totals_of(type, end_trip(vehicle, day, trip, true));
}

template <int THREADS>
__device__ inline Totals score(const Tables& tables, const Row& row) {
    static_assert(THREADS == WARP);
    __shared__ int used[MAX_TYPES];
    const int lane = threadIdx.x;
    for (int kind = lane; kind < tables.kinds(); kind += WARP) used[kind] = 0;
    __syncthreads();

    Totals mine = {};
    for (int first = 0; first < row.width;) {
        const int column = find_day(row, first);
        first = from_lane(column, WARP - 1) + 1;
        if (column == row.width) continue;
        const int kind = kind_at(row, column), marked = row[column] < 0;
        mine = add(mine, drive(vehicle_of(tables, kind), row, column + marked));
        atomicAdd(&used[kind], 1);
    }
    __syncthreads();
    for (int kind = lane; kind < tables.kinds(); kind += WARP) {
        mine.violation += over(used[kind], tables.types[kind].fleet);
    }
    // Taking the served orders from a sum over all would lose the penalty's digits.
    for_each_absent(row, tables.shape.orders, [&](int order) {
        mine.penalty += tables.nodes[order].skip_cost;
        mine.loss += tables.nodes[order].optional * tables.nodes[order].share;
    });
    return reduce_warp(mine, [](const Totals& a, const Totals& b) { return add(a, b); });
}

// Whether the marks and reloads are in their places, and each order is there once or may be absent.
__device__ inline bool is_sound(const Tables& tables, const Row& row) {
    const auto may_follow = [&](int previous, int entry) {
        if (entry > 0) return true;
        if (entry == 0) return previous >= 0;
        if (entry == RELOAD) return previous > 0;
        return previous == 0 && type_mark(entry) < tables.kinds();
    };
    const auto is_optional = [&](int order) { return tables.nodes[order].optional != 0; };
    return is_sound(row, tables.shape.orders, may_follow, is_optional);
}
