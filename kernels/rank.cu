// The steps of `fittest` in gpu_vrp/backends/host/ranking.py, between which CuPy sorts and scans.
// `order` lists the plans by cost and then loss, and a `place` is a place in that order.

struct alignas(16) Point {
    double cost, loss;
};

// Around all ranked points.
struct Box {
    Point low, high;
};

// The rows of the keys that the plans are sorted by in the end. The last counts the most.
enum Key { CROWDING, RANK, VIOLATION, COPY };

__device__ inline long long my_place() {
    return static_cast<long long>(blockIdx.x) * blockDim.x + threadIdx.x;
}

// Marks each plan that scores otherwise than the one before it. A sum then numbers the groups.
extern "C" __global__ void __launch_bounds__(PLANS_A_BLOCK) mark_changes(
    int plans, const double* __restrict__ scores, const long long* __restrict__ order, double same,
    int* __restrict__ changes) {
    const long long place = my_place();
    if (place >= plans) return;
    const Fitness mine = fitness_of(scores, plans, order[place]);
    const Fitness last = fitness_of(scores, plans, order[place - (place > 0)]);
    changes[place] = fabs(mine.cost - last.cost) > same * fabs(mine.cost) ||
                     fabs(mine.loss - last.loss) > same * fabs(mine.loss);
}

// The earliest plan of each group, of which the others are copies. `originals` begin as `plans`.
extern "C" __global__ void __launch_bounds__(PLANS_A_BLOCK) find_originals(
    int plans, const long long* __restrict__ order, const int* __restrict__ groups, int* originals) {
    const long long place = my_place();
    if (place >= plans) return;
    // Exact copies stand in the plans' order, so that few of them need to ask.
    const bool follows = place > 0 && groups[place - 1] == groups[place];
    if (follows && order[place - 1] < order[place]) return;
    atomicMin(&originals[groups[place]], int(order[place]));
}

extern "C" __global__ void __launch_bounds__(PLANS_A_BLOCK) line_up(
    int plans, const double* __restrict__ scores, const long long* __restrict__ order,
    const int* __restrict__ groups, const int* __restrict__ originals, Point* __restrict__ points,
    double* __restrict__ keys) {
    const long long place = my_place(), row = plans;
    if (place >= plans) return;
    const long long plan = order[place];
    const Fitness mine = fitness_of(scores, plans, plan);
    const bool is_copy = originals[groups[place]] != plan;
    points[place] = {mine.cost, is_copy || mine.violation != 0 ? UNRANKED : mine.loss};
    keys[VIOLATION * row + plan] = mine.violation;
    keys[COPY * row + plan] = is_copy;
}

__device__ inline Box around(const Box& a, const Box& b) {
    return {{fmin(a.low.cost, b.low.cost), fmin(a.low.loss, b.low.loss)},
            {fmax(a.high.cost, b.high.cost), fmax(a.high.loss, b.high.loss)}};
}

// The first front in which no plan so far dominates one of this loss, or else `fronts`.
__device__ inline int first_free_front(const double* least_loss, int fronts, double loss) {
    int low = least_loss[fronts - 1] <= loss ? fronts : 0;
    for (int high = fronts; low < high;) {
        const int middle = (low + high) / 2;
        if (least_loss[middle] <= loss) low = middle + 1;
        else high = middle;
    }
    return low;
}

// One warp sweeps the places from `begin` to `end`, and puts each point on its front. The lanes
// search the fronts side by side, and then settle who dominates whom among themselves.
// `least_loss` is (fronts,) and begins as UNRANKED. All later fronts count as one, and cost no time.
extern "C" __global__ void __launch_bounds__(WARP) rank_points(
    int begin, int end, const Point* __restrict__ points, int fronts, double* least_loss,
    int* __restrict__ ranks, Box* box) {
    const int lane = threadIdx.x;
    Box seen = begin > 0 ? *box : Box{{UNRANKED, UNRANKED}, {-UNRANKED, -UNRANKED}};
    for (int first = begin; first < end; first += WARP) {
        const Point point = first + lane < end ? points[first + lane] : Point{0, UNRANKED};
        if (point.loss != UNRANKED) seen = around(seen, {point, point});
        int rank = first_free_front(least_loss, fronts, point.loss);
        bool ends_front = true;
        for (unsigned lanes = lanes_where(rank < fronts); lanes; lanes &= lanes - 1) {
            const int other = first_lane(lanes), its_rank = from_lane(rank, other);
            const bool dominates = from_lane(point.loss, other) <= point.loss && other < lane;
            if (dominates) rank = min(max(rank, its_rank + 1), fronts);
            if (other > lane && its_rank == rank) ends_front = false;
        }
        __syncthreads();
        if (rank < fronts && ends_front) least_loss[rank] = point.loss;
        if (first + lane < end) ranks[first + lane] = rank;
        __syncthreads();
    }
    seen = reduce_warp(seen, [](const Box& a, const Box& b) { return around(a, b); });
    if (lane == 0) *box = seen;
}

// The gap between each plan's two neighbours on its front. `by_front` lists the places by rank.
extern "C" __global__ void __launch_bounds__(PLANS_A_BLOCK) measure_crowding(
    int plans, const long long* __restrict__ order, const long long* __restrict__ by_front,
    const Point* __restrict__ points, const int* __restrict__ ranks, const Box* __restrict__ box,
    double* __restrict__ keys) {
    const long long nth = my_place(), row = plans;
    if (nth >= plans) return;
    const long long place = by_front[nth], plan = order[place];
    const auto share = [](double gap, double span) { return fabs(gap) / (span > 0 ? span : 1); };

    double room = UNRANKED;  // at a front's ends
    if (0 < nth && nth + 1 < plans && ranks[by_front[nth - 1]] == ranks[by_front[nth + 1]]) {
        const Point before = points[by_front[nth - 1]], after = points[by_front[nth + 1]];
        room = share(after.cost - before.cost, box->high.cost - box->low.cost) +
               share(after.loss - before.loss, box->high.loss - box->low.loss);
    }
    const bool is_ranked = points[place].loss != UNRANKED;
    keys[CROWDING * row + plan] = is_ranked ? -room : 0;
    keys[RANK * row + plan] = is_ranked ? ranks[place] : 0;
}

// A warp for each chosen plan: copies it, if it is one of this group's, which begin at `first`.
extern "C" __global__ void __launch_bounds__(WARP) take_plans(
    int count, const long long* __restrict__ chosen, int first, int plans,
    const int* __restrict__ rows, int width, const double* __restrict__ scores,
    int* __restrict__ new_rows, int new_width, double* __restrict__ new_scores) {
    const long long plan = chosen[blockIdx.x] - first;
    if (plan < 0 || plan >= plans) return;
    copy_row(row_of(rows, width, plan), new_rows, new_width, blockIdx.x);
    if (threadIdx.x == 0) set_fitness(new_scores, count, blockIdx.x, fitness_of(scores, plans, plan));
}
