// Cuts giant tours into routes, as paths.cuh lays out.

// One route, from the depot and back.
struct alignas(2 * sizeof(Real)) Arc {
    Real violation, value;
};

// The best cut of a prefix. Its value is a double, or the price on a route would drown the rest.
struct Label {
    double violation, value;
    int routes;      // 0 until a route reaches it
    int last_start;  // where its last route begins

    __device__ bool reached() const { return routes > 0; }
    __device__ int width(int orders) const { return orders + routes - 1; }
};

// A thread for each start: prices every route that begins there, and notes the longest in `reach`.
// Without the second bound, the assembler spills registers to fit more blocks.
extern "C" __global__ void __launch_bounds__(128, 6) price_routes(
    const Rules rules, const Node* __restrict__ nodes, const double* __restrict__ distance,
    const double* __restrict__ travel, int orders,
    const Slab slab, const int* __restrict__ tours, const double* __restrict__ weights,
    Arc* __restrict__ arcs, int* __restrict__ reach, Extent* __restrict__ extent) {
    const Tables tables = {rules, nodes, distance, travel, orders + 1};
    const Start start = slab.start_of_thread();
    if (start.tour >= slab.tours) return;
    const int* ahead = start.in(tours, orders);
    const Real weight = Real(weights[start.tour]);

    Walk walk = depart(rules);
    Real spent = Real(rules.fixed_cost);
    int here = 0, stops = 0;
    while (start.first + stops < orders) {
        const int there = ahead[stops];
        const Visit stop = extend(tables, walk, here, there);
        const double broken = stop.excess + overload(rules, walk);
        if (broken > 0 && stops > 0) break;  // only a route of one stop may break these limits
        spent += stop.transport + stop.damage + stop.penalty + weight * stop.loss;
        here = there;
        if (++stops <= slab.band) {
            arcs[slab.arc(start.number, stops)] = {Real(broken + overtime(tables, walk, here)),
                                                   spent + transport(tables, here, 0)};
        }
        if (broken > 0) break;
    }
    reach[start.number] = min(stops, slab.band);
    if (stops > slab.band) atomicMax(&extent->longest_route, stops);
}

extern "C" __global__ void __launch_bounds__(WARP) choose_routes(
    int orders, const Slab slab, const double* __restrict__ prices, const Arc* __restrict__ arcs,
    const int* __restrict__ reach, Label* __restrict__ labels, Extent* __restrict__ extent) {
    const double price = prices[blockIdx.x];
    const auto follow = [=](const Label& from, const Arc& route, int start) -> Label {
        return {from.violation + route.violation, from.value + price + route.value,
                from.routes + 1, start};
    };
    choose(orders, slab, arcs, reach, labels, extent, follow);
}

// A warp for each tour: follows the labels back from its end, and copies each route into a row
// of zeros.
extern "C" __global__ void __launch_bounds__(WARP) write_rows(
    int orders, const int* __restrict__ tours, const Label* __restrict__ labels,
    int* __restrict__ rows, int width) {
    const long long tour = blockIdx.x;
    for (int end = orders; end > 0;) {
        const Label label = labels[tour * (orders + 1) + end];
        const int separators = label.routes - 1;
        for (int stop = label.last_start + threadIdx.x; stop < end; stop += WARP) {
            rows[tour * width + separators + stop] = tours[tour * orders + stop];
        }
        end = label.last_start;
    }
}
