// How a block of one warp reads its row. All lanes must make each call together.

// A row with zeros on either side.
struct Row {
    const int* entries;
    int width;

    __device__ int operator[](int column) const {
        return 0 <= column && column < width ? entries[column] : 0;
    }
};

__device__ inline Row row_of(const int* rows, int width, long long plan) {
    return {rows + plan * width, width};
}

// The entry that names a vehicle type. Given a mark, it gives the type.
__device__ inline int type_mark(int kind) { return FIRST_MARK - kind; }

// The type of the day that begins at the column.
__device__ inline int kind_at(const Row& row, int column) { return max(type_mark(row[column]), 0); }

// Where an order is among a giant tour's entries, or -1.
__device__ inline int position_of(int order, const int* entries, int count) {
    for (int first = 0; first < count; first += WARP) {
        const int place = first + threadIdx.x;
        if (const unsigned lanes = lanes_where(place < count && abs(entries[place]) == order)) {
            return first + first_lane(lanes);
        }
    }
    return -1;
}

// Fills one of `rows`, and pads it.
__device__ inline void copy_row(const Row& row, int* rows, int width, long long plan) {
    for (int column = threadIdx.x; column < width; column += WARP) {
        rows[plan * width + column] = row[column];
    }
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
    return lanes_where(sound) == ALL_LANES && sum_warp(counted) == orders;
}
