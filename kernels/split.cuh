// Backend.split, with a warp for a tour. The lanes take 32 consecutive starts. In a round, each
// grows its start's routes by up to 32 stops, and then the warp relaxes those arcs, start by start.
// Of all ways to cover the same stops only the best can lie on a shortest path, so the vehicle types
// share one table of arcs. All lanes must make each call together.
//
// A route may have EXACT_STOPS times 2^level stops if its start is a multiple of 2^level: most_stops
// in gpu_vrp/model/rows.py. Where routes grow that long, 32 such starts get a pass of their own, so
// that no lane idles. It follows the passes of the lower levels, long before its arcs' ends are due.
static_assert(EXACT_STOPS % WARP == 0 && EXACT_STOPS >= 2 * WARP);

struct SplitRoom {
    int* tour;
    int* row;         // the best cut so far
    Cut* labels;      // (orders + 1,)
    Cut* arcs;        // (starts, stops) of this round
    int* reach;       // (starts,): how many of those there are
    Draft* drafts;    // (kinds, starts), from one round or launch to the next
    Tariff* tariffs;  // (kinds,)
};

template <class Memory>
__device__ inline SplitRoom split_room(const Shape& shape, Memory& memory) {
    return {memory.template take<int>(shape.orders),
            memory.template take<int>(shape.widest + 1),
            memory.template take<Cut>(shape.orders + 1),
            memory.template take<Cut>(WARP * WARP),
            memory.template take<int>(WARP),
            memory.template take<Draft>(shape.kinds * WARP),
            memory.template take<Tariff>(shape.kinds)};
}

struct Round {
    int first;                  // the position of lane 0's start in the tour
    int level;                  // the lanes' starts are 2^level apart
    unsigned wanted;            // a bit for each level whose next pass may find arcs
    int depth;                  // the stops that earlier rounds added
    int kind;                   // whose turn it is,
    bool interrupted;           // and whether that turn has begun
    unsigned long long closed;  // a bit for each type whose routes can grow no more

    __device__ int start(int lane) const { return first + (lane << level); }
};

// Where a tour's split stands.
struct Split {
    Real weight;
    int width;  // of the row
    Round round;
    PriceSearch search;
};

__device__ inline void clear_labels(const Tables& tables, const SplitRoom& room) {
    for (int end = threadIdx.x; end <= tables.shape.orders; end += WARP) {
        room.labels[end] = {0, 0, 0, 0, LEFT_OUT, -1};
    }
    room.reach[threadIdx.x] = 0;
    __syncthreads();
}

// `first_price(kind)` is what the search for that type's price starts from.
template <class Price>
__device__ inline Split begin_split(const Tables& tables, const SplitRoom& room, Real weight,
                                    Price first_price) {
    for (int kind = threadIdx.x; kind < tables.kinds(); kind += WARP) {
        room.tariffs[kind] = {first_price(kind), 0, 0};
    }
    clear_labels(tables, room);
    return {weight, 0, {}, {}};
}

// Enters the arc of this lane's start that is the `nth` of the round, unless a better one is there.
__device__ inline void offer(const SplitRoom& room, int nth, const Cut& arc) {
    Cut& best = room.arcs[threadIdx.x * WARP + nth];
    int& reach = room.reach[threadIdx.x];
    if (nth == reach || beats(arc, best)) best = arc;
    if (nth == reach) reach += 1;
}

// One type's turn in the round. Only stops that are served again can make it outlast the deadline.
__device__ inline void grow_drafts(const Tables& tables, const SplitRoom& room, Real weight,
                                   Round& round, const Deadline& deadline) {
    const int kind = round.kind, start = round.start(threadIdx.x), ahead = tables.shape.orders - start;
    const int most = min(ahead, EXACT_STOPS << round.level), limit = min(most, round.depth + WARP);
    const auto& vehicle = vehicle_of(tables, kind);
    Draft& saved = room.drafts[kind * WARP + threadIdx.x];
    Draft draft = round.depth > 0 || round.interrupted ? saved : begin_draft(vehicle);

    Cut arc = {0, 0, room.tariffs[kind].price, 0, kind, start};
    while (draft.open && draft.stops < limit) {
        if (grow(vehicle, room.tour + start, weight, draft, arc)) {
            offer(room, draft.stops - round.depth - 1, arc);
        } else if (deadline.passed()) {
            break;
        }
    }
    round.interrupted = lanes_where(draft.open && draft.stops < limit) != 0;
    if (lanes_where(draft.open && draft.stops < most)) {
        saved = draft;
        return;
    }
    round.closed |= 1ull << kind;
    if (lanes_where(draft.open && draft.stops < ahead)) round.wanted |= 2u << round.level;
}

// Fills the round's table, unless the time is up before.
__device__ inline bool price_arcs(const Tables& tables, const SplitRoom& room, Real weight,
                                  Round& round, const Deadline& deadline) {
    for (; round.kind < tables.kinds(); ++round.kind) {
        if (FLEET && tables.types[round.kind].fleet == 0) round.closed |= 1ull << round.kind;
        if (round.closed >> round.kind & 1) continue;
        grow_drafts(tables, room, weight, round, deadline);
        if (round.interrupted) return false;
    }
    Cut skip = {0, 0, 0, 0, LEFT_OUT, round.start(threadIdx.x)};
    if (round.depth == 0 && skip.start < tables.shape.orders) {
        if (leave_out(tables, room.tour[skip.start], weight, skip)) offer(room, 0, skip);
    }
    return true;
}

// A lane for each of a start's arcs. That start's own label is final just when its turn comes.
__device__ inline void relax(const SplitRoom& room, const Round& round) {
    const int lane = threadIdx.x;
    const bool is_new = round.level == 0 || round.depth >= EXACT_STOPS << (round.level - 1);
    __syncthreads();
    unsigned starts = lanes_where(is_new && room.reach[lane] > 0);
    for (; starts; starts &= starts - 1) {
        const int nth = first_lane(starts), start = round.start(nth);
        if (lane < room.reach[nth]) {
            const Cut cut = follow(room.labels[start], room.arcs[nth * WARP + lane]);
            Cut& best = room.labels[start + round.depth + lane + 1];
            if (best.start < 0 || beats(cut, best)) best = cut;
        }
        __syncthreads();
    }
    room.reach[lane] = 0;
}

// Follows the labels back from the tour's end, 32 routes at a time, and each lane writes one.
// Gives the row's width.
__device__ inline int write_row(const Tables& tables, const SplitRoom& room) {
    const Cut* labels = room.labels;
    for (int end = tables.shape.orders; end > 0;) {
        int my_end = 0;
        for (unsigned routes = 0; routes < WARP && end > 0; end = labels[end].start) {
            if (labels[end].kind != LEFT_OUT && routes++ == threadIdx.x) my_end = end;
        }
        if (my_end == 0) continue;
        const int start = labels[my_end].start;
        int* route = room.row + labels[start].columns;
        write_arc(tables, labels[my_end].kind, room.tour + start, my_end - start, route);
    }
    return max(labels[tables.shape.orders].columns - 1, 0);
}

// The first round of the pass that follows this round's.
__device__ inline Round next_pass(const Round& round) {
    const int end = round.start(WARP), level = max(__ffs(round.wanted) - 1, 0);
    if (level == 0 || end % (WARP << level) != 0) return {end, 0, round.wanted, 0, 0, false, 0};
    return {end - (WARP << level), level, round.wanted & (round.wanted - 1), 0, 0, false, 0};
}

// Goes on until the row is final or the time is up, and tells which. With a `spare` of ANY_FLEET,
// the first prices stand.
__device__ inline bool resume_split(const Tables& tables, const SplitRoom& room, int spare,
                                    Split& split, const Deadline& deadline) {
    Round& round = split.round;
    do {
        if (!price_arcs(tables, room, split.weight, round, deadline)) return false;
        relax(room, round);
        if (__popcll(round.closed) < tables.kinds()) {
            round.depth += WARP, round.kind = 0;
        } else if (round.start(WARP) < tables.shape.orders) {
            round = next_pass(round);
        } else {
            Verdict verdict = {true, true};
            if (spare != ANY_FLEET) {
                verdict = split.search.review(tables, room.labels, spare, room.tariffs);
            }
            if (verdict.keep) split.width = write_row(tables, room);
            __syncthreads();
            if (verdict.done) return true;
            clear_labels(tables, room);
            round = {};
        }
    } while (!lanes_where(deadline.passed()));
    return false;
}
