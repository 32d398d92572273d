// A mutant's routes, and the routes that it tries. Routes is written from Python's record.
// They hold a giant tour's entries, so with a fleet an order that starts a trip is negative.

constexpr int NO_ORDER = 0;

// What becomes of the sign of a tail's first entry.
enum class Seam { AS_IT_IS, STARTS_TRIP, JOINS_TRIP };

// The head of one route, perhaps an order, and the tail of a route. Nothing is copied.
struct Sequence {
    const int* head;
    int head_size;
    int between;  // an entry, or NO_ORDER
    const int* tail;
    int size;
    Seam seam;

    __device__ int operator[](int position) const {
        const int in_tail = position - head_size - (between != NO_ORDER);
        const int entry = position < head_size ? head[position] : in_tail < 0 ? between : tail[in_tail];
        if (!FLEET) return entry;
        if (position == 0 || (in_tail == 0 && seam == Seam::STARTS_TRIP)) return -abs(entry);
        return in_tail == 0 && seam == Seam::JOINS_TRIP ? abs(entry) : entry;
    }
};

__device__ inline int size_of(const Routes& routes, int slot) {
    return routes.first[slot + 1] - routes.first[slot];
}

// One route up to `end`, and one from `start` on.
__device__ inline Sequence splice(const Routes& routes, int head, int end, int tail, int start,
                                  int between = NO_ORDER, Seam seam = Seam::AS_IT_IS) {
    const int size = end + (between != NO_ORDER) + size_of(routes, tail) - start;
    const int* stops = routes.stops;
    return {stops + routes.first[head], end, between, stops + routes.first[tail] + start, size, seam};
}

__device__ inline Sequence whole(const Routes& routes, int slot) {
    return splice(routes, slot, 0, slot, 0);
}

// The value of a route that is beyond a limit.
__device__ inline Real infinite() { return __int_as_float(0x7f800000); }
