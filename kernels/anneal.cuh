// One mutant's annealing, as in gpu_vrp/backends/host/ruin_recreate.py, with a warp. Each lane prices
// another route or place. All lanes must make each call together.

// Relative, and no finer than a Real's sums.
constexpr Real ROUNDING = sizeof(Real) == sizeof(float) ? Real(0x1p-21) : 0;
constexpr Real TIE_SHARE = Real(TIE) + ROUNDING, CHANGE_SHARE = Real(LEAST_CHANGE) + 4 * ROUNDING;

// How an order goes between two trips: at the end of one, at the start of the other, or alone.
enum Way { JOINS_LAST, JOINS_NEXT, ALONE };
constexpr int WAYS = FLEET ? ALONE + 1 : 1;

struct PricedRoutes {
    Routes routes;
    Real values[SLOTS];

    __device__ Real total() const {
        Real value = 0;
        for (int slot = 0; slot < routes.slots; ++slot) value += values[slot];
        return value;
    }
};

struct Place {
    unsigned char slot, way;
    short position;
};

// In shared memory.
struct Mutant {
    PricedRoutes kept;   // as they were last accepted
    PricedRoutes trial;  // in the step under way
    Routes edited;
    int removed[MOST_REMOVED + LONGEST_STRING];
    Place places[WAYS * (MOST_STOPS + SLOTS)];
};

// Where a mutant's annealing stands.
struct Annealing {
    Random random;
    Real weight, first_value, value;
    Real risen;  // the sum of the rises of the steps that ended worse,
    int rises;   // and their number
    int step, steps;
};

// A slot's new route.
struct Edit {
    int slot;
    Sequence route;
    Real value;
};

__device__ inline void apply(Mutant& mutant, const Edit& one, const Edit& other) {
    Routes &routes = mutant.trial.routes, &edited = mutant.edited;
    copy_with_warp(routes, edited);
    for (int slot = 0, first = 0; slot < routes.slots; ++slot) {
        Sequence route = whole(routes, slot);
        if (slot == one.slot) route = one.route;
        if (slot == other.slot) route = other.route;
        for (int position = threadIdx.x; position < route.size; position += WARP) {
            edited.stops[first + position] = route[position];
        }
        first += route.size;
        if (threadIdx.x == 0) edited.first[slot + 1] = first;
    }
    if (threadIdx.x == 0) {
        mutant.trial.values[one.slot] = one.value;
        mutant.trial.values[other.slot] = other.value;
    }
    copy_with_warp(edited, routes);
}

// A gap in a route.
struct Gap {
    int slot, position;
};

// The gap before an order. Its slot is negative if no route holds it.
__device__ inline Gap find(const Routes& routes, int order) {
    const int place = position_of(order, routes.stops, routes.first[routes.slots]);
    if (place < 0) return {-1, 0};
    const int lane = threadIdx.x;
    const int slot = __popc(lanes_where(lane < routes.slots && routes.first[lane + 1] <= place));
    return {slot, place - routes.first[slot]};
}

// Its value is left to `rejoin`.
__device__ inline void remove_string(Mutant& mutant, const Gap& gap, int length, int removed) {
    const Routes& routes = mutant.trial.routes;
    const int lane = threadIdx.x, slot = gap.slot;
    const int entry = lane < length ? whole(routes, slot)[gap.position + lane] : 0;
    if (lane < length) mutant.removed[removed + lane] = abs(entry);
    const Seam seam = lanes_where(entry < 0) ? Seam::STARTS_TRIP : Seam::AS_IT_IS;
    const Edit rest = {slot, splice(routes, slot, gap.position, slot, gap.position + length, NO_ORDER, seam), 0};
    apply(mutant, rest, rest);
}

// Prices the route of a new gap, and swaps its tail with that of the `other` gap, if there is one
// and that costs no more than the allowance. Three lanes price the three routes at once.
__device__ inline void rejoin(const Tables& tables, Mutant& mutant, Real weight, const Gap& gap,
                              const Gap& other, Real allowance) {
    enum { AS_IT_IS, OWN_HEAD, OTHER_HEAD };
    const Routes& routes = mutant.trial.routes;
    const auto route_for = [&](int role) {
        const Gap head = role == OTHER_HEAD ? other : gap, tail = role == OWN_HEAD ? other : gap;
        return Edit{head.slot, splice(routes, head.slot, head.position, tail.slot, tail.position), 0};
    };
    const int lane = threadIdx.x;
    Real mine = infinite();
    if (lane == AS_IT_IS || (lane <= OTHER_HEAD && other.slot >= 0)) {
        const Edit edit = route_for(lane);
        mine = value_of(tables, routes.kinds[edit.slot], edit.route, weight, infinite());
    }
    if (lane == AS_IT_IS) mutant.trial.values[gap.slot] = mine;
    __syncthreads();
    if (other.slot < 0) return;

    const Real before = mutant.trial.values[gap.slot] + mutant.trial.values[other.slot];
    Edit one = route_for(OWN_HEAD), two = route_for(OTHER_HEAD);
    one.value = from_lane(mine, OWN_HEAD), two.value = from_lane(mine, OTHER_HEAD);
    if (one.value + two.value < before * (1 - TIE_SHARE) + allowance) apply(mutant, one, two);
}

// Takes a string out of each route near a random order. Gives how many orders are out.
__device__ inline int ruin(const Tables& tables, const Neighbours& related, Mutant& mutant,
                           Real weight, Real mean_rise, Random& random) {
    const Routes& routes = mutant.trial.routes;
    const int seed = abs(routes.stops[random.below(routes.first[routes.slots])]);
    const int strength = FEWEST_REMOVED + random.below(MOST_REMOVED - FEWEST_REMOVED + 1);
    int removed = 0;
    unsigned touched = 0;  // a bit for each slot
    Gap last = {-1, 0};
    for (int rank = -1; rank < min(NEARBY, related.listed) && removed < strength; ++rank) {
        Gap gap = find(routes, rank < 0 ? seed : related.of(seed, rank));
        if (gap.slot < 0 || touched >> gap.slot & 1) continue;
        const int size = size_of(routes, gap.slot);
        const int length = 1 + random.below(min(size, min(LONGEST_STRING, strength)));
        const int earliest = max(gap.position - length + 1, 0);
        gap.position = earliest + random.below(min(gap.position, size - length) - earliest + 1);
        remove_string(mutant, gap, length, removed);
        if (last.slot >= 0 && !random.chance<SWAP_TAILS>()) last.slot = -1;
        rejoin(tables, mutant, weight, gap, last, Real(DEARER_TAILS) * mean_rise);
        last = gap, removed += length, touched |= 1u << gap.slot;
    }
    return removed;
}

__device__ inline bool is_place(const Sequence& route, int position, int way) {
    if (position > route.size) return false;
    if (!FLEET) return true;
    if (way == JOINS_LAST) return position > 0;
    return position == route.size ? way == ALONE : route[position] < 0;
}

// Lists where the order might go, and gives how many places those are.
__device__ inline int list_places(const Tables& tables, Mutant& mutant, int order) {
    const Routes& routes = mutant.trial.routes;
    const int lane = threadIdx.x;
    const bool may = lane < routes.slots && may_take(tables, whole(routes, lane), order);
    int count = 0;
    for (unsigned slots = lanes_where(may); slots; slots &= slots - 1) {
        const unsigned char slot = first_lane(slots);
        const Sequence route = whole(routes, slot);
        for (int first = 0; first < WAYS * (route.size + 1); first += WARP) {
            const unsigned char way = (first + lane) % WAYS;
            const Place place = {slot, way, short((first + lane) / WAYS)};
            count = append(mutant.places, count, place, is_place(route, place.position, way));
        }
    }
    __syncthreads();
    return count;
}

__device__ inline Sequence with_order(const Routes& routes, const Place& place, int order) {
    return splice(routes, place.slot, place.position, place.slot, place.position,
                  place.way == JOINS_LAST ? order : -order,
                  place.way == JOINS_NEXT ? Seam::JOINS_TRIP : Seam::AS_IT_IS);
}

// Puts the order in the first of its best places, and gives the rise in value.
__device__ inline Real insert(const Tables& tables, Mutant& mutant, Real weight, int order, Real tie) {
    const Routes& routes = mutant.trial.routes;
    const int count = list_places(tables, mutant, order);
    Real rise = infinite(), best_value = 0;
    int best = 0;
    for (int first = 0; first < count; first += WARP) {
        Real before = 0, after = infinite();
        if (first + int(threadIdx.x) < count) {
            const Place place = mutant.places[first + threadIdx.x];
            const Sequence route = with_order(routes, place, order);
            before = mutant.trial.values[place.slot];
            after = value_of(tables, routes.kinds[place.slot], route, weight, before + rise);
        }
        while (const unsigned better = lanes_where(after - before < rise - tie)) {
            const int lane = first_lane(better);
            best = first + lane, best_value = from_lane(after, lane);
            rise = from_lane(after - before, lane);
            if (int(threadIdx.x) <= lane) after = infinite();  // rounding can make `tie` negative
        }
    }
    if (rise == infinite()) return rise;
    const Place place = mutant.places[best];
    const Edit edit = {place.slot, with_order(routes, place, order), best_value};
    apply(mutant, edit, edit);
    return rise;
}

// Gives the routes' value, which is infinite if one is beyond a limit.
__device__ inline Real recreate(const Tables& tables, Mutant& mutant, Real weight, int removed,
                                Random& random) {
    for (int last = removed - 1; last > 0; --last) {
        const int other = random.below(last + 1);
        if (threadIdx.x != 0) continue;
        const int order = mutant.removed[last];
        mutant.removed[last] = mutant.removed[other], mutant.removed[other] = order;
    }
    __syncthreads();
    Real value = mutant.trial.total();
    for (int nth = 0; nth < removed && value < infinite(); ++nth) {
        value += insert(tables, mutant, weight, mutant.removed[nth], TIE_SHARE * value);
    }
    return value;
}

// From the routes in `mutant.kept`.
__device__ inline Annealing begin_annealing(const Tables& tables, Mutant& mutant, Real weight,
                                            const Random& random) {
    const Routes& routes = mutant.kept.routes;
    const int slot = threadIdx.x, size = slot < routes.slots ? size_of(routes, slot) : 0;
    if (slot < routes.slots) {
        const Sequence route = whole(routes, slot);
        mutant.kept.values[slot] = value_of(tables, routes.kinds[slot], route, weight, infinite());
    }
    __syncthreads();
    const int work = sum_warp(size * size);
    const int steps = work == 0 ? 0 : min(STEPS, max(MOST_WORK / work, 1));
    const Real value = mutant.kept.total();
    return {random, weight, value, value, 0, 0, 0, steps};
}

__device__ inline void take_step(const Tables& tables, const Neighbours& related, Mutant& mutant,
                                 Annealing& state) {
    const Real mean_rise = state.risen / max(state.rises, 1);
    const Real temperature = Real(HEAT) * mean_rise * (1 - Real(++state.step) / state.steps);
    const Real margin = -temperature * log(state.random.above_zero());
    copy_with_warp(mutant.kept, mutant.trial);
    const int removed = ruin(tables, related, mutant, state.weight, mean_rise, state.random);
    const Real trial = recreate(tables, mutant, state.weight, removed, state.random);
    if (state.value * (1 + CHANGE_SHARE) < trial && trial < infinite()) {
        state.risen += trial - state.value, state.rises += 1;
    }
    if (trial < state.value * (1 - TIE_SHARE) + margin) {
        copy_with_warp(mutant.trial, mutant.kept);
        state.value = trial;
    }
}

__device__ inline Real gain_of(const Annealing& state) {
    const Real first = state.first_value;
    return first < infinite() && state.value < first * (1 - CHANGE_SHARE) ? first - state.value : 0;
}
