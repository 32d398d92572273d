// How a block of one warp reads its row. All lanes must make each call together.

// A row with zeros on either side.
struct Row {
    const int* entries;
    int width;

    __device__ int operator[](int column) const {
        return 0 <= column && column < width ? entries[column] : 0;
    }
};

__device__ inline Row row_of_block(const int* rows, int width) {
    return {rows + static_cast<long long>(blockIdx.x) * width, width};
}

// Shares out the orders that the row does not hold. It ticks the others off in shared memory,
// a window of orders at a time, so that the memory does not grow with the problem.
template <class Take>
__device__ inline void for_each_absent(const Row& row, int orders, Take take) {
    constexpr int WINDOW = 256 * WARP;
    __shared__ unsigned seen[WINDOW / WARP];  // a bit for each lane
    const int lane = threadIdx.x;
    for (int first = 1; first <= orders; first += WINDOW) {
        const int count = min(WINDOW, orders - first + 1);
        for (int word = lane; word * WARP < count; word += WARP) seen[word] = 0;
        __syncthreads();
        for (int column = lane; column < row.width; column += WARP) {
            const int entry = row[column];
            if (entry < first || entry >= first + count) continue;
            atomicOr(&seen[(entry - first) / WARP], 1u << (entry - first) % WARP);
        }
        __syncthreads();
        for (int place = lane; place < count; place += WARP) {
            if (!(seen[place / WARP] >> lane & 1)) take(first + place);
        }
        __syncthreads();
    }
}

// Whether each entry may follow the one before it, no order is there twice, and all that are
// absent may be.
template <class MayFollow, class IsOptional>
__device__ inline bool is_sound(const Row& row, int orders, MayFollow may_follow,
                                IsOptional is_optional) {
    bool sound = true;
    int counted = 0;  // the stops and the absent orders
    for (int column = threadIdx.x; column <= row.width; column += WARP) {
        const int entry = row[column];
        sound &= entry <= orders && may_follow(row[column - 1], entry);
        counted += entry > 0;
    }
    for_each_absent(row, orders, [&](int order) {
        sound &= is_optional(order);
        counted += 1;
    });
    counted = from_lane(scan_warp<WARP>(counted, [](int a, int b) { return a + b; }), WARP - 1);
    return lanes_where(sound) == ALL_LANES && counted == orders;
}
