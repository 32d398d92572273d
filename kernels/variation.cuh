// Mating, crossover and mutation, as in gpu_vrp/backends/host/variation.py, with a warp for a child.
// All lanes must make each call together.

// The population, best first.
struct Parents {
    const int* rows;
    int count, width;
    const double* cost;
    const long long* by_cost;
    const long long* place;  // each one's place in `by_cost`
};

struct Couple {
    int mother, father;
};

// A plan's giant tour. The orders that it leaves out make one last route.
struct Parent {
    int orders;
    int* tour;
    int* route_of;  // (nodes,): the position at which each order's route starts

    // The entry at a position, or 0 if that lies beyond the route.
    __device__ int at(int position, int route) const {
        return position < orders && route_of[abs(tour[position])] == route ? tour[position] : 0;
    }
};

struct Child {
    int* tour;
    bool* inherited;  // (nodes,): the orders that came from the mother
    bool* emptied;    // (orders,): at its start, whether they are all of a route of the father
};

// A mother by binary tournament, and a father of a similar cost.
__device__ inline Couple mate(const Parents& parents, Random& random) {
    const int count = parents.count, last = count - 1;
    const int one = random.below(count), mother = min(one, random.below(count));
    const int apart = 1 + int(-MATING_RANGE * count * log(1 - random.uniform()));
    const int place = int(parents.place[mother]) + (random.below(2) ? -apart : apart);
    const int reflected = abs(last - abs(last - abs(place)));  // at both ends
    return {mother, int(parents.by_cost[min(reflected, last)])};
}

// About the weight at which a plan of the couple's mean cost is the best on the front.
// `slopes` are (2, count): rising weights, and the cost of the front's best plan at each.
__device__ inline Real choose_weight(const Parents& parents, const Couple& couple,
                                     const double* slopes, int count, Random& random) {
    const double cost = (parents.cost[couple.mother] + parents.cost[couple.father]) / 2;
    int cheaper = 0;
    while (cheaper < count && slopes[count + cheaper] < cost) ++cheaper;
    const double place = fmin(fmax(cheaper + 2 * random.uniform() - 1.5, 0.0), count - 1.0);
    const int low = int(place), high = min(low + 1, count - 1);
    return Real(slopes[low] + (slopes[high] - slopes[low]) * (place - low));
}

__device__ inline void read_parent(const Row& row, const Parent& parent) {
    constexpr int ABSENT = -1;
    const int lane = threadIdx.x;
    if (FLEET) {
        for (int order = 1 + lane; order <= parent.orders; order += WARP) parent.route_of[order] = ABSENT;
        __syncthreads();
    }
    int length = 0, route = 0;
    for (int first = 0; first < row.width && length < parent.orders; first += WARP) {
        const int order = max(row[first + lane], 0), previous = row[first + lane - 1];
        const unsigned stops = lanes_where(order > 0);
        const unsigned begins = lanes_where(order > 0 && previous <= 0 && previous != RELOAD);
        if (const unsigned begun = begins << (WARP - 1 - lane)) {  // in this lane or before
            route = length + lanes_before(stops, lane - __clz(begun));
        }
        if (order > 0) parent.route_of[order] = route;
        length = append(parent.tour, length, previous == RELOAD ? -order : order, order > 0);
        route = from_lane(route, WARP - 1);
    }
    __syncthreads();
    route = length;
    for (int first = 1; FLEET && length < parent.orders; first += WARP) {
        const int order = first + lane;
        const bool absent = order <= parent.orders && parent.route_of[order] == ABSENT;
        if (absent) parent.route_of[order] = route;
        length = append(parent.tour, length, order, absent);
    }
    __syncthreads();
}

// An order whose route starts differently in the two parents, if a few draws find one.
__device__ inline int disputed_order(const Parent& mother, const Parent& father, Random& random) {
    int order = 0;
    for (int draw = 0; draw < DISPUTES; ++draw) {
        order = 1 + random.below(mother.orders);
        if (mother.tour[mother.route_of[order]] != father.tour[father.route_of[order]]) break;
    }
    return order;
}

// Appends the mother's route of an order to the child's tour, and gives its new length.
__device__ inline int inherit(const Parent& mother, int order, const Child& child, int length) {
    const int route = mother.route_of[order], before = length;
    for (int taken = 0; length == before + taken; taken += WARP) {
        const int entry = mother.at(route + taken + threadIdx.x, route);
        if (entry != 0) child.inherited[abs(entry)] = true;
        length = append(child.tour, length, entry, entry != 0);
    }
    __syncthreads();
    return length;
}

// The first order that the child lacks on the father's route of an order, or 0.
__device__ inline int stranded(const Parent& father, int order, const Child& child) {
    const int route = father.route_of[order];
    if (child.emptied[route]) return 0;
    for (int first = route;; first += WARP) {
        const int other = abs(father.at(first + threadIdx.x, route));
        if (const unsigned lanes = lanes_where(other == 0 || !child.inherited[other])) {
            const int found = from_lane(other, first_lane(lanes));
            __syncthreads();
            if (threadIdx.x == 0) child.emptied[route] = found == 0;
            __syncthreads();
            return found;
        }
    }
}

// The child takes some of its mother's routes whole, and the other orders from its father.
__device__ inline void cross(const Parent& mother, const Parent& father, const Child& child,
                             Random& random) {
    const int lane = threadIdx.x, orders = mother.orders;
    for (int place = lane; place < orders; place += WARP) {
        child.inherited[place + 1] = child.emptied[place] = false;
    }
    __syncthreads();
    int length = inherit(mother, disputed_order(mother, father, random), child, 0);
    for (int checked = 0; checked < length;) {
        const int order = stranded(father, abs(child.tour[checked]), child);
        if (order == 0) ++checked;
        else if (random.chance<MORE_ROUTES>()) length = inherit(mother, order, child, length);
        else break;
    }
    for (int first = 0; length < orders; first += WARP) {
        const int entry = first + lane < orders ? father.tour[first + lane] : 0;
        length = append(child.tour, length, entry, entry != 0 && !child.inherited[abs(entry)]);
    }
    __syncthreads();
}

// Moves one order next to a near neighbour: mostly behind it.
__device__ inline void mutate(int* tour, int orders, const Neighbours& before, Random& random) {
    const int source = random.below(orders), entry = tour[source];
    const double nearness = random.uniform();
    const int neighbour = before.of(abs(entry), int(nearness * nearness * min(REACH, before.listed)));
    int target = position_of(neighbour, tour, orders);
    target += random.chance<BEHIND>() - (target > source);

    const int step = target > source ? 1 : -1, apart = abs(target - source);
    for (int done = 0; done <= apart; done += WARP) {
        const int moves = done + threadIdx.x, place = source + step * moves;
        const int moved = moves < apart ? tour[place + step] : entry;
        __syncthreads();
        if (moves <= apart) tour[place] = moved;
    }
    __syncthreads();
}

// Opens or closes a trip.
__device__ inline void mutate_trips(int* tour, int orders, Random& random) {
    const int place = random.below(orders);
    if (threadIdx.x == 0) tour[place] = -tour[place];
}
