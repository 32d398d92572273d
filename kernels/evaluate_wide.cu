// For a plain problem's long plans, if they are too few to fill the card with a warp each.
extern "C" __global__ void __launch_bounds__(WIDE_BLOCK, 1) evaluate_by_block(
    TABLE_PARAMETERS, const int* __restrict__ rows, int width, Scores* __restrict__ scores) {
    evaluate<WIDE_BLOCK>(TABLES, rows, width, scores);
}
