// Scores and checks the rows that the host hands over, a block for each.

// Scores of gpu_vrp/backends/base.py.
struct Scores {
    double cost, freshness, violation, fixed, transport, damage, penalty;
};

template <int THREADS>
__device__ inline void evaluate(const Tables& tables, const int* rows, int width, Scores* scores) {
    const Totals plan = score<THREADS>(tables, row_of(rows, width, blockIdx.x));
    if (threadIdx.x != 0) return;
    scores[blockIdx.x] = {plan.cost(), 1 - plan.loss / tables.rules.total_share, plan.violation,
                          plan.fixed, plan.transport, plan.damage, plan.penalty};
}

extern "C" __global__ void __launch_bounds__(WARP, FEWEST_BLOCKS) evaluate_by_warp(
    TABLE_PARAMETERS, const int* __restrict__ rows, int width, Scores* __restrict__ scores) {
    evaluate<WARP>(TABLES, rows, width, scores);
}

extern "C" __global__ void __launch_bounds__(WARP) check_rows(
    TABLE_PARAMETERS, const int* __restrict__ rows, int width, bool* __restrict__ valid) {
    const bool sound = is_sound(TABLES, row_of(rows, width, blockIdx.x));
    if (threadIdx.x == 0) valid[blockIdx.x] = sound;
}
