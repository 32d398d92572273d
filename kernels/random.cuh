// The random numbers of gpu_vrp/compiled/rng.py, draw for draw, and the same in every precision, so
// that a child that is bred again is the same. The lanes of a warp all make the same draws.

using Bits = unsigned long long;

constexpr Bits GOLDEN = 0x9E3779B97F4A7C15;

// SplitMix64's finaliser.
__device__ inline Bits scramble(Bits bits) {
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
    return bits ^ bits >> 31;
}

// A draw is a fraction of WHOLE. Only `uniform` takes it through float64.
struct Random {
    static constexpr int DROPPED = 11;  // bits, which a double has no room for
    static constexpr Bits WHOLE = 1ull << (64 - DROPPED);
    Bits state;

    __device__ Bits draw() { return scramble(state += GOLDEN) >> DROPPED; }
    __device__ double uniform() { return draw() * (1.0 / WHOLE); }
    __device__ Real above_zero() { return Real(WHOLE - draw()) * (Real(1) / WHOLE); }
    __device__ int below(int limit) { return int(__umul64hi(draw() << DROPPED, limit)); }

    template <const double& PROBABILITY>
    __device__ bool chance() {
        constexpr Bits FAVOURABLE = Bits(PROBABILITY * WHOLE);
        return draw() < FAVOURABLE;
    }
};

__device__ inline Random start_stream(Bits key, long long number) {
    return {scramble(key + number * GOLDEN)};
}
