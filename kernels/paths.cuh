// Cutting a giant tour is a shortest path over its prefixes, whose arcs are routes or days.
//
// Pricing the arcs is the costly part, and no arc depends on another, so every start of every
// tour gets a thread. Only the cheap choice among them is sequential. The host alternates the
// two over slabs of starts, so that the table of arcs keeps to a fixed size.

// Where a thread's arcs begin.
struct Start {
    int number;       // in the slab
    int tour, first;  // its tour, which may lie past the last, and its position there

    __device__ const int* in(const int* tours, int orders) const {
        return tours + static_cast<long long>(tour) * orders + first;
    }
};

// The starts that one launch covers in each tour, and the shape of its table of arcs.
struct Slab {
    int tours;
    int begin, starts;
    int band;  // the most stops of a route in the table

    __device__ Start start_of_thread() const {
        const int number = blockIdx.x * blockDim.x + threadIdx.x;
        return {number, number / starts, begin + number % starts};
    }

    // By length and then by start, so that neighbouring threads write neighbouring arcs.
    __device__ long long arc(int start, int stops) const {
        return (stops - 1LL) * tours * starts + start;
    }
};

// What the host must know before it can ask for the rows.
struct Extent {
    int longest_route;  // 0 if every route fitted the band; else the band must grow to this
    int widest_row;
};

constexpr int PREFETCH = 4;  // arcs that a lane loads before it needs the first of them

// Of arcs or labels. The least violation wins, and then the least value.
template <class T>
__device__ inline bool beats(const T& one, const T& other) {
    const bool cheaper = one.violation == other.violation && one.value < other.value;
    return one.violation < other.violation || cheaper;
}

// A warp's worth of consecutive starts of one tour, a lane for each.
template <class Label>
struct Group {
    int first;    // the position of lane 0 in the tour,
    int start;    // and its number in the slab
    int reach;    // of this lane's start
    Label label;  // of the prefix before this lane's start
};

// Offers the group's routes to the prefixes `tile + lane`, from lane `nearest` on. In the group's
// own tile each lane's label is final just when its turn comes.
template <class Arc, class Label, class Follow>
__device__ inline Label relax(const Slab& slab, const Arc* arcs, Follow follow,
                              const Group<Label>& group, int nearest, int tile, Label best) {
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
            const Label to = follow(from, arc[i], group.first + lane);
            if (arrives[i] && (!best.reached() || beats(to, best))) best = to;
        }
    }
    return best;
}

// A warp for each tour: extends its labels, which begin as zeros, by the slab's arcs.
// `follow(label, arc, start)` is the label at an arc's end.
// A lane keeps to every 32nd label, so labels pass between lanes through registers alone.
template <class Arc, class Label, class Follow>
__device__ inline void choose(int orders, const Slab& slab, const Arc* arcs, const int* reach,
                              Label* labels, Extent* extent, Follow follow) {
    const int tour = blockIdx.x, lane = threadIdx.x;
    labels += tour * (orders + 1LL);

    for (int done = 0; done < slab.starts; done += WARP) {
        Group<Label> group = {slab.begin + done, tour * slab.starts + done, 0, {}};
        if (done + lane < slab.starts) group.reach = reach[group.start + lane];
        const int farthest = group.first + lane + group.reach;
        const bool last = slab.begin + slab.starts == orders && done + WARP >= slab.starts;

        for (int tile = group.first; unsigned lanes = lanes_where(farthest >= tile); tile += WARP) {
            const int prefix = tile + lane;
            Label best = prefix <= orders ? labels[prefix] : Label{};
            best = relax(slab, arcs, follow, group, __ffs(lanes) - 1, tile, best);
            if (tile == group.first) group.label = best;
            if (prefix <= orders) labels[prefix] = best;
            if (last && prefix == orders) atomicMax(&extent->widest_row, best.width(orders));
        }
    }
}
