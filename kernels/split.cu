// Splits the tours that the host hands over.

struct Workspace {
    Split* saved;
    SplitRoom room;

    template <class Memory>
    __device__ Workspace(const Shape& shape, Memory&& memory)
        : saved(memory.template take<Split>(1)), room(split_room(shape, memory)) {}
};

// `prices` are (tours, kinds), and `rows` as wide as a cut can be.
extern "C" __global__ void __launch_bounds__(WARP, FEWEST_BLOCKS) split(
    JOB_PARAMETERS, TABLE_PARAMETERS, const int* __restrict__ tours,
    const double* __restrict__ weights, const double* __restrict__ prices, int spare,
    int* __restrict__ rows) {
    const Tables tables = TABLES;
    const Workspace work(shape, ARENA);
    const auto begin = [&](long long tour) {
        copy_row(row_of(tours, shape.orders, tour), work.room.tour, shape.orders, 0);
        const auto price = [&](int kind) { return prices[tour * shape.kinds + kind]; };
        return begin_split(tables, work.room, weights[tour], price);
    };
    const auto resume = [&](int tour, Split& state, const Deadline& deadline) {
        if (!resume_split(tables, work.room, spare, state, deadline)) return false;
        copy_row({work.room.row, state.width}, rows, shape.widest, tour);
        return true;
    };
    work_off(job, queue, work.saved, begin, resume);
}
