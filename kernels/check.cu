// A warp for each row: tells whether it holds every order once, and nothing else but zeros.
extern "C" __global__ void __launch_bounds__(WARP) check_rows(
    int orders, const int* __restrict__ rows, int width, bool* __restrict__ valid) {
    const auto may_follow = [](int, int entry) { return entry >= 0; };
    const auto is_optional = [](int) { return false; };
    const bool sound = is_sound(row_of_block(rows, width), orders, may_follow, is_optional);
    if (threadIdx.x == 0) valid[blockIdx.x] = sound;
}
