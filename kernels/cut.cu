// Cuts giant tours into routes: a shortest path over each tour's prefixes, whose arcs are routes.
//
// Pricing the arcs is the costly part, and no arc depends on another, so every start of every
// tour gets a thread. Only the cheap choice among them is sequential. The host alternates the
// two over slabs of starts, so that the table of arcs keeps to a fixed size.

// The starts that one launch covers in each tour, and the shape of its table of arcs.
struct Slab {
    int tours;
    int begin, starts;
    int band;  // the most stops of a route in the table

    // By length and then by start, so that neighbouring threads write neighbouring arcs.
    __device__ long long arc(int start, int stops) const {
        return (stops - 1LL) * tours * starts + start;
    }
};

// One route, from the depot and back.
struct alignas(2 * sizeof(Real)) Arc {
    Real violation, value;
};

// The best cut of a prefix. Its value is a double, or the price on a route would drown the rest.
struct Label {
    double violation, value;
    int routes;      // 0 until a route reaches it
    int last_start;  // where its last route begins
};

// What the host must know before it can ask for the rows.
struct Extent {
    int longest_route;  // 0 if every route fitted the band; else the cut must be done again
    int most_routes;
};

constexpr int PREFETCH = 4;  // arcs that a lane loads before it needs the first of them

// A thread for each start: prices every route that begins there, and notes the longest in `reach`.
// Without the second bound, the assembler spills registers to fit more blocks.
extern "C" __global__ void __launch_bounds__(128, 6) price_routes(
    const Rules rules, const Node* __restrict__ nodes, const double* __restrict__ distance,
    const double* __restrict__ travel, int orders,
    const Slab slab, const int* __restrict__ tours, const double* __restrict__ weights,
    Arc* __restrict__ arcs, int* __restrict__ reach, Extent* __restrict__ extent) {
    const Tables tables = {rules, nodes, distance, travel, orders};
    const int start = blockIdx.x * blockDim.x + threadIdx.x;
    const int tour = start / slab.starts, first = slab.begin + start % slab.starts;
    if (tour >= slab.tours) return;
    const int* ahead = tours + static_cast<long long>(tour) * orders + first;
    const Real weight = Real(weights[tour]);

    Walk walk = depart(rules);
    Real spent = Real(rules.fixed_cost);
    int here = 0, stops = 0;
    while (first + stops < orders) {
        const int there = ahead[stops];
        const Visit stop = extend(tables, walk, here, there);
        const double broken = stop.excess + overload(rules, walk);
        if (broken > 0 && stops > 0) break;  // only a route of one stop may break these limits
        spent += stop.transport + stop.damage + stop.penalty + weight * stop.loss;
        here = there;
        if (++stops <= slab.band) {
            arcs[slab.arc(start, stops)] = {Real(broken + overtime(tables, walk, here)),
                                            spent + transport(tables, here, 0)};
        }
        if (broken > 0) break;
    }
    reach[start] = min(stops, slab.band);
    if (stops > slab.band) atomicMax(&extent->longest_route, stops);
}

// The least violation wins, then the least value, then the label that came first.
__device__ inline void offer(Label& best, const Label& other) {
    const bool cheaper = other.violation == best.violation && other.value < best.value;
    if (best.routes == 0 || other.violation < best.violation || cheaper) best = other;
}

// A warp's worth of consecutive starts of one tour, a lane for each.
struct Group {
    int first;    // the position of lane 0 in the tour,
    int start;    // and its number in the slab
    int reach;    // of this lane's start
    Label label;  // of the prefix before this lane's start
};

// Offers the group's routes to the prefixes `tile + lane`, from lane `nearest` on. In the group's
// own tile each lane's label is final just when its turn comes.
__device__ inline Label relax(const Slab& slab, const Arc* arcs, double price, const Group& group,
                              int nearest, int tile, Label best) {
    const int prefix = tile + threadIdx.x;
    for (int batch = nearest / PREFETCH * PREFETCH; batch < WARP; batch += PREFETCH) {
        Arc arc[PREFETCH] = {};
        bool arrives[PREFETCH];
#pragma unroll
        for (int i = 0; i < PREFETCH; ++i) {
            const int lane = batch + i, stops = prefix - (group.first + lane);
            const int reach = from_lane(group.reach, lane);
            arrives[i] = 0 < stops && stops <= reach;
            if (arrives[i]) arc[i] = arcs[slab.arc(group.start + lane, stops)];
        }
#pragma unroll
        for (int i = 0; i < PREFETCH; ++i) {
            const int lane = batch + i;
            const Label from = from_lane(tile == group.first ? best : group.label, lane);
            const Label to = {from.violation + arc[i].violation, from.value + price + arc[i].value,
                              from.routes + 1, group.first + lane};
            if (arrives[i]) offer(best, to);
        }
    }
    return best;
}

// A warp for each tour: extends its labels, which begin as zeros, by the slab's routes.
// A lane keeps to every 32nd label, so labels pass between lanes through registers alone.
extern "C" __global__ void __launch_bounds__(WARP) choose_routes(
    int orders, const Slab slab, const double* __restrict__ prices, const Arc* __restrict__ arcs,
    const int* __restrict__ reach, Label* __restrict__ labels, Extent* __restrict__ extent) {
    const int tour = blockIdx.x, lane = threadIdx.x;
    labels += tour * (orders + 1LL);

    for (int done = 0; done < slab.starts; done += WARP) {
        Group group = {slab.begin + done, tour * slab.starts + done, 0, {}};
        if (done + lane < slab.starts) group.reach = reach[group.start + lane];
        const int farthest = group.first + lane + group.reach;
        const bool last = slab.begin + slab.starts == orders && done + WARP >= slab.starts;

        for (int tile = group.first; unsigned lanes = lanes_where(farthest >= tile); tile += WARP) {
            const int prefix = tile + lane;
            Label best = prefix <= orders ? labels[prefix] : Label{};
            best = relax(slab, arcs, prices[tour], group, __ffs(lanes) - 1, tile, best);
            if (tile == group.first) group.label = best;
            if (prefix <= orders) labels[prefix] = best;
            if (last && prefix == orders) atomicMax(&extent->most_routes, best.routes);
        }
    }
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
