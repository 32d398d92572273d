// Genetics.offspring: a warp makes a child from its number, splits it and scores it.

struct Workspace {
    Split* saved;
    SplitRoom room;
    Parent mother, father;
    Child child;

    template <class Memory>
    __device__ Workspace(const Shape& shape, Memory&& memory)
        : saved(memory.template take<Split>(1)),
          room(split_room(shape, memory)),
          mother(parent_room(shape.orders, memory)),
          father(parent_room(shape.orders, memory)),
          child{room.tour, memory.template take<bool>(shape.orders + 1),
                memory.template take<bool>(shape.orders)} {}

    template <class Memory>
    __device__ static Parent parent_room(int orders, Memory& memory) {
        return {orders, memory.template take<int>(orders), memory.template take<int>(orders + 1)};
    }
};

// Breeding is written from Python's record.
// `rows` are as wide as a cut can be, and are filled only if the children are kept.
extern "C" __global__ void __launch_bounds__(WARP, FEWEST_BLOCKS) breed(
    JOB_PARAMETERS, TABLE_PARAMETERS, const Breeding breeding, const int* __restrict__ parent_rows,
    const double* __restrict__ cost, const long long* __restrict__ by_cost,
    const long long* __restrict__ place, const double* __restrict__ slopes,
    const unsigned* __restrict__ before, const long long* __restrict__ numbers,
    int* __restrict__ rows, double* __restrict__ scores) {
    const Tables tables = TABLES;
    const Workspace work(shape, ARENA);
    const Parents parents = {parent_rows, breeding.parents, breeding.width, cost, by_cost, place};

    const auto begin = [&](int child) {
        Random random = start_stream(breeding.key, numbers[child]);
        const Couple couple = mate(parents, random);
        const Real weight = choose_weight(parents, couple, slopes, breeding.slopes, random);
        read_parent(row_of(parents.rows, parents.width, couple.mother), work.mother);
        read_parent(row_of(parents.rows, parents.width, couple.father), work.father);
        cross(work.mother, work.father, work.child, random);
        while (breeding.listed > 0 && random.chance<MUTATION>()) {
            mutate(work.child.tour, shape.orders, {before, breeding.listed}, random);
        }
        if (breeding.reload && random.chance<MUTATION>()) {
            mutate_trips(work.child.tour, shape.orders, random);
        }
        return begin_split(tables, work.room, weight, [](int) { return Real(0); });
    };
    const auto resume = [&](int child, Split& split, const Deadline& deadline) {
        if (!resume_split(tables, work.room, breeding.spare, split, deadline)) return false;
        const Row row = {work.room.row, split.width};
        const Totals plan = score<WARP>(tables, row);
        if (threadIdx.x == 0) {
            set_fitness(scores, job.items, child, {plan.loss, plan.cost(), plan.violation});
        }
        if (breeding.is_kept) copy_row(row, rows, shape.widest, child);
        return true;
    };
    work_off(job, queue, work.saved, begin, resume);
}
