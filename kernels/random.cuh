// The random numbers of gpu_vrp/compiled/rng.py, draw for draw. They are doubles in every precision,
// so that a child that is bred again is the same. The lanes of a warp all make the same draws.

using Bits = unsigned long long;

constexpr Bits GOLDEN = 0x9E3779B97F4A7C15;

// SplitMix64's finaliser.
__device__ inline Bits scramble(Bits bits) {
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
    return bits ^ bits >> 31;
}

struct Random {
    Bits state;

    __device__ double uniform() { return (scramble(state += GOLDEN) >> 11) * 0x1p-53; }
    __device__ Real above_zero() { return Real(1 - uniform()); }
    __device__ int below(int limit) { return int(uniform() * limit); }
    __device__ bool chance(double probability) { return uniform() < probability; }
};

__device__ inline Random start_stream(Bits key, long long number) {
    return {scramble(key + number * GOLDEN)};
}
