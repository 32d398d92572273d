// A problem as the kernels read it. Node, Rules and Shape are written from Python's records.

using Amount = AMOUNT;  // times, distances and loads, which decide feasibility
using Real = REAL;      // prices and freshness, where exp and pow take most of the time

struct Leg {
    Amount distance, travel;
};

// Never fused with a sum, so that a rounded distance is the very one that the CPU gets.
__device__ inline double product(double a, double b) { return __dmul_rn(a, b); }
__device__ inline float product(float a, float b) { return __fmul_rn(a, b); }

// As gpu_vrp/model/straight_lines.py computes it.
__device__ inline Amount line_length(const Shape& shape, const Amount* from, const Amount* to) {
    const Amount x = from[0] - to[0], y = from[1] - to[1], z = from[2] - to[2];
    Amount length = sqrt(product(x, x) + product(y, y) + product(z, z));
    if (shape.geographic) length = asin(fmin(length, Amount(1))) * Amount(EARTH_DIAMETER);
    if (shape.factor == 0) return length;
    return fabs(floor(product(length, shape.factor) + shape.shift) / shape.factor);
}

struct Tables {
    const Shape& shape;
    const Rules& rules;
    const Rules* types;  // a plain problem has one
    const Node* nodes;
    const Amount* distance;  // for straight lines, the nodes' points: (nodes, 3)
    const Amount* travel;

    __device__ int kinds() const { return FLEET ? shape.kinds : 1; }

    // Every road is looked up here.
    __device__ Leg leg(int here, int there) const {
        if (shape.straight) {
            const Amount length = line_length(shape, distance + 3 * here, distance + 3 * there);
            return {length, length};
        }
        const long long road = static_cast<long long>(here) * shape.places + there;
        return {distance[road], travel[road]};
    }
};

// Each order's good neighbours, best first: (nodes, listed).
struct Neighbours {
    const unsigned* lists;
    int listed;

    __device__ int of(long long order, int rank) const { return lists[order * listed + rank]; }
};

// How a kernel takes the tables. The shape and the rules go by value, and so need no registers.
#define TABLE_PARAMETERS                                                     \
    const Shape shape, const Rules rules, const Rules* __restrict__ types,   \
        const Node* __restrict__ nodes, const Amount* __restrict__ distance, \
        const Amount* __restrict__ travel
#define TABLES Tables{shape, rules, types, nodes, distance, travel}
