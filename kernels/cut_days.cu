// Cuts giant tours into vehicles' days and orders that are left out, as paths.cuh lays out.
//
// Of all ways to cover the same stops, only the best can lie on a shortest path. So the types take
// turns at one table of arcs, a launch each, and the table does not grow with their number.

constexpr int LEFT_OUT = -1;  // in place of a type

struct Arc {
    double violation, value;  // doubles, since the value holds prices and skip costs
    int kind;
    int columns;  // that it takes in a row, with its mark, its reloads and the 0 after it
};

// The best cut of a prefix.
struct Label {
    double violation, value;
    int columns;
    int steps;             // its arcs: 0 until one reaches it
    int last_start, kind;  // of the last

    __device__ bool reached() const { return steps > 0; }
    __device__ int width(int) const { return columns > 0 ? columns - 1 : 1; }
};

// Whether a trip ends before a tour's entry. `trips` counts the day's earlier trips.
__device__ inline bool reloads(const VehicleType& type, const Node* nodes, int trips,
                               const Cargo& cargo, int entry) {
    if (trips + 1 >= type.max_trips) return false;
    return entry < 0 || overload(type, loaded(type, cargo, nodes[entry])) > 0;
}

// A thread for each start: begins its arcs with the one that leaves its order out, if it may.
extern "C" __global__ void __launch_bounds__(128) price_skips(
    const Node* __restrict__ nodes, int orders,
    const Slab slab, const int* __restrict__ tours, const double* __restrict__ weights,
    Arc* __restrict__ arcs, int* __restrict__ reach) {
    const Start start = slab.start_of_thread();
    if (start.tour >= slab.tours) return;
    const Node& order = nodes[abs(*start.in(tours, orders))];
    const double value = order.skip_cost + weights[start.tour] * order.share;
    arcs[slab.arc(start.number, 1)] = {0.0, value, LEFT_OUT, 0};
    reach[start.number] = order.optional != 0;
}

// A thread for each start: prices one type's days that begin there, and keeps those that beat the
// table's. `prices` are that type's. No thread walks further than one stop past the band.
extern "C" __global__ void __launch_bounds__(128) price_days(
    const VehicleType type, int kind, const double* __restrict__ prices,
    const Node* __restrict__ nodes, const double* __restrict__ distance,
    const double* __restrict__ travel, int places, int orders,
    const Slab slab, const int* __restrict__ tours, const double* __restrict__ weights,
    Arc* __restrict__ arcs, int* __restrict__ reach, Extent* __restrict__ extent) {
    const Start start = slab.start_of_thread();
    if (start.tour >= slab.tours) return;
    const Vehicle vehicle = vehicle_of(kind, {type, nodes, distance, travel, places});
    const int* ahead = start.in(tours, orders);
    const int known = reach[start.number];
    const double hire = type.fixed_cost + prices[start.tour], weight = weights[start.tour];

    Day day = start_day(type);
    Trip trip = start_trip(type, day, -UNLIMITED);
    for (int stops = 1, trip_first = 0; start.first + stops <= orders; ++stops) {
        int next = stops - 1;
        const double release = nodes[abs(ahead[next])].release;
        if (next > 0 && reloads(type, nodes, day.trips, trip.cargo, ahead[next])) {
            day = end_trip(vehicle, day, trip, false);
            trip_first = next;
        }
        if (next == trip_first || release > trip.earliest) {  // later goods: it is walked again
            trip = start_trip(type, day, release);
            next = trip_first;
        }
        for (; next < stops; ++next) extend_trip(vehicle, trip, abs(ahead[next]));

        const Day whole = end_trip(vehicle, day, trip, true);
        const double broken = lasting_excess(type, whole);
        if (broken > 0 && stops > 1) break;  // only a day of one stop may break these limits
        if (stops > slab.band) {
            atomicMax(&extent->longest_route, stops);
            break;
        }
        const Ending ending = end_day(type, whole);
        const Terms& terms = whole.terms;
        const double cost = hire + terms.transport + ending.wage + terms.damage + terms.penalty;
        const Arc arc = {broken + ending.excess, cost + weight * terms.loss, kind,
                         stops + whole.trips + 1};
        Arc& best = arcs[slab.arc(start.number, stops)];
        if (stops > known || beats(arc, best)) best = arc;
        if (stops > known) reach[start.number] = stops;
        if (broken > 0) break;
    }
}

extern "C" __global__ void __launch_bounds__(WARP) choose_days(
    int orders, const Slab slab, const Arc* __restrict__ arcs, const int* __restrict__ reach,
    Label* __restrict__ labels, Extent* __restrict__ extent) {
    const auto follow = [](const Label& from, const Arc& arc, int start) -> Label {
        return {from.violation + arc.violation, from.value + arc.value,
                from.columns + arc.columns, from.steps + 1, start, arc.kind};
    };
    choose(orders, slab, arcs, reach, labels, extent, follow);
}

// The loads alone decide where it reloads, so the day need not be driven again.
__device__ inline void write_day(const VehicleType& type, const Node* nodes, const int* entries,
                                 int stops, int* row) {
    Cargo cargo = {};
    for (int stop = 0, trips = 0; stop < stops; ++stop) {
        if (stop > 0 && reloads(type, nodes, trips, cargo, entries[stop])) {
            *row++ = RELOAD;
            cargo = {};
            ++trips;
        }
        const int order = abs(entries[stop]);
        cargo = loaded(type, cargo, nodes[order]);
        *row++ = order;
    }
}

// A warp for each tour: follows the labels back from its end, 32 days at a time, and each lane
// writes one of them into a row of zeros.
extern "C" __global__ void __launch_bounds__(WARP) write_days(
    const VehicleType* __restrict__ types, const Node* __restrict__ nodes, int orders,
    const int* __restrict__ tours, const Label* __restrict__ labels,
    int* __restrict__ rows, int width) {
    const long long tour = blockIdx.x;
    labels += tour * (orders + 1);
    for (int end = orders; end > 0;) {
        int my_end = 0;
        for (unsigned days = 0; days < WARP && end > 0; end = labels[end].last_start) {
            if (labels[end].kind != LEFT_OUT && days++ == threadIdx.x) my_end = end;
        }
        if (my_end == 0) continue;
        const int first = labels[my_end].last_start, kind = labels[my_end].kind;
        int* day = rows + tour * width + labels[first].columns;
        day[0] = type_mark(kind);
        write_day(types[kind], nodes, tours + tour * orders + first, my_end - first, day + 1);
    }
}
