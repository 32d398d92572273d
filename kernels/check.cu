// A warp for each row: tells whether it holds every order once, and nothing else but zeros.
// `seen` is `words` words of zeros for each row, with a bit for each node.
extern "C" __global__ void __launch_bounds__(WARP) check_rows(
    int orders, const int* __restrict__ rows, int width, unsigned* __restrict__ seen, int words,
    bool* __restrict__ valid) {
    constexpr int BITS = 8 * sizeof(unsigned);
    const long long row = blockIdx.x;
    int stops = 0, distinct = 0;
    for (int first = 0; first < width; first += WARP) {
        const int column = first + threadIdx.x;
        const int node = column < width ? rows[row * width + column] : 0;
        bool fresh = false;
        if (0 < node && node <= orders) {
            const unsigned bit = 1u << node % BITS;
            fresh = !(atomicOr(&seen[row * words + node / BITS], bit) & bit);
        }
        stops += __popc(lanes_where(node != 0));
        distinct += __popc(lanes_where(fresh));
    }
    if (threadIdx.x == 0) valid[row] = stops == orders && distinct == orders;
}
