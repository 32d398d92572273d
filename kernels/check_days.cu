// A warp for each row of a fleet: tells whether its marks and reloads are in their places, and
// whether it holds each order once or may leave it out.
extern "C" __global__ void __launch_bounds__(WARP) check_days(
    const Node* __restrict__ nodes, int kinds, int orders,
    const int* __restrict__ rows, int width, bool* __restrict__ valid) {
    const auto may_follow = [=](int previous, int entry) {
        if (entry > 0) return true;
        if (entry == 0) return previous >= 0;
        if (entry == RELOAD) return previous > 0;
        return previous == 0 && type_mark(entry) < kinds;
    };
    const auto is_optional = [=](int order) { return nodes[order].optional != 0; };
    const bool sound = is_sound(row_of_block(rows, width), orders, may_follow, is_optional);
    if (threadIdx.x == 0) valid[blockIdx.x] = sound;
}
