// How threads pass values to each other. A whole warp, or block, must make each call together.

constexpr int WARP = 32;
constexpr unsigned ALL_LANES = 0xffffffff;
// Of a multiprocessor. Without this bound, the assembler spills registers to fit more blocks.
constexpr int FEWEST_BLOCKS = 8;

// One bit for each lane in which the condition holds.
__device__ inline unsigned lanes_where(bool condition) {
    return __ballot_sync(ALL_LANES, condition);
}

// The first of some lanes, of which there must be one.
__device__ inline int first_lane(unsigned lanes) { return __ffs(lanes) - 1; }

// How many of the lanes come before this one.
__device__ inline int lanes_before(unsigned lanes, int lane) {
    return __popc(lanes & ((1u << lane) - 1));
}

// Appends the values of the lanes in which the condition holds, and gives the list's new length.
template <class T>
__device__ inline int append(T* list, int length, const T& value, bool condition) {
    const unsigned lanes = lanes_where(condition);
    if (condition) list[length + lanes_before(lanes, threadIdx.x)] = value;
    return length + __popc(lanes);
}

// For a block of one warp, with a barrier on either side.
template <class T>
__device__ inline void copy_with_warp(const T& source, T& target) {
    __syncthreads();
    for (unsigned byte = threadIdx.x * sizeof(int); byte < sizeof(T); byte += WARP * sizeof(int)) {
        const auto word = [=](const T& whole) {
            return __builtin_assume_aligned(reinterpret_cast<const char*>(&whole) + byte, sizeof(int));
        };
        memcpy(word(target), word(source), sizeof(int));
    }
    __syncthreads();
}

// Another lane's value, of any type. Lanes count modulo the warp.
template <class T>
__device__ inline T from_lane(T value, int lane) {
    int words[sizeof(T) / sizeof(int)];
    memcpy(words, &value, sizeof(T));
#pragma unroll
    for (int& word : words) word = __shfl_sync(ALL_LANES, word, lane);
    memcpy(&value, words, sizeof(T));
    return value;
}

// Gives each of the first LANES lanes the combination of all values up to its own.
template <int LANES, class T, class Combine>
__device__ inline T scan_warp(T mine, Combine combine) {
    const int lane = threadIdx.x % WARP;
#pragma unroll
    for (int gap = 1; gap < LANES; gap *= 2) {
        const T earlier = from_lane(mine, lane - gap);
        if (lane >= gap) mine = combine(earlier, mine);
    }
    return mine;
}

// Gives every lane the combination of all values.
template <class T, class Combine>
__device__ inline T reduce_warp(T mine, Combine combine) {
    return from_lane(scan_warp<WARP>(mine, combine), WARP - 1);
}

template <class T>
__device__ inline T sum_warp(T mine) {
    return reduce_warp(mine, [](T a, T b) { return a + b; });
}

// Gives each thread `total` combined with the values of the threads before it, and then moves
// `total` past the whole block. `combine` must be associative, but need not commute.
template <int THREADS, class T, class Combine>
__device__ inline T scan_block(T mine, T& total, Combine combine) {
    constexpr int WARPS = THREADS / WARP;
    __shared__ T of_warp[WARPS];
    const int lane = threadIdx.x % WARP, warp = threadIdx.x / WARP;

    mine = scan_warp<WARP>(mine, combine);
    if (lane == WARP - 1) of_warp[warp] = mine;
    __syncthreads();
    const T through_warp = combine(total, scan_warp<WARPS>(of_warp[lane % WARPS], combine));
    __syncthreads();

    const T earlier_warps = from_lane(through_warp, warp - 1);
    const T earlier_lanes = from_lane(mine, lane - 1);
    const T before = warp == 0 ? total : earlier_warps;
    total = from_lane(through_warp, WARPS - 1);
    return lane == 0 ? before : combine(before, earlier_lanes);
}
