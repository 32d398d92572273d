// Just enough of CUDA to run the kernels on the host. Each thread of a block is a fiber that runs
// until it meets a barrier or a warp primitive. One warp runs as far ahead of the others as the
// barriers allow, in an order that the test chooses, so a missing barrier changes the result.
#pragma once

#include <math.h>
#include <sanitizer/asan_interface.h>
#include <ucontext.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>

#define __global__
#define __device__
#define __constant__ [[maybe_unused]] const
#define __shared__ static
#define __launch_bounds__(...)

struct Index {
    unsigned x;
};
inline Index threadIdx, blockIdx, blockDim;

namespace shim {

constexpr int LANES = 32, MAX_THREADS = 1024, STACK_BYTES = 64 * 1024;

enum State { AT_SHUFFLE, AT_BALLOT, AT_BARRIER, FINISHED };

struct Fiber {
    void* resume_at[5];
    bool started;
    State state;
    int gives, asks, gets;  // in a warp primitive: its value, the lane that it reads, the answer
    alignas(16) char stack[STACK_BYTES];
};

inline Fiber fibers[MAX_THREADS];
inline void* scheduler[5];
inline void (*kernel)();
inline bool in_kernel;
inline long long phase;  // it rises at each barrier

inline void require(bool condition, const char* fault) {
    if (condition) return;
    fprintf(stderr, "%s\n", fault);
    exit(1);
}

// These jumps are a hundred times quicker than swapcontext, and the sanitizers must not see them.
#define UNSEEN __attribute__((no_sanitize("address", "undefined", "thread"), noipa))

UNSEEN inline void jump(void** target) { __builtin_longjmp(target, 1); }

UNSEEN inline int pause(State state, int gives = 0, int asks = 0) {
    Fiber* fiber = &fibers[threadIdx.x];
    fiber->state = state, fiber->gives = gives, fiber->asks = asks;
    if (!__builtin_setjmp(fiber->resume_at)) jump(scheduler);
    return fibers[threadIdx.x].gets;
}

inline void live() {
    while (true) kernel(), pause(FINISHED);
}

UNSEEN inline void start(Fiber& fiber) {
    static ucontext_t context;
    getcontext(&context);
    context.uc_stack = {.ss_sp = fiber.stack, .ss_flags = 0, .ss_size = STACK_BYTES};
    makecontext(&context, live, 0);
    fiber.started = true;
    setcontext(&context);
}

UNSEEN inline void resume(unsigned thread) {
    threadIdx.x = thread;
    in_kernel = true;
    if (__builtin_setjmp(scheduler)) {
        in_kernel = false;
        return;
    }
    fibers[thread].started ? jump(fibers[thread].resume_at) : start(fibers[thread]);
}

// The orders in which to take `count` things: 0 forward, 1 backward, 2 from the middle outward.
inline int nth(int step, int count, int order) {
    if (order == 2) return step % 2 ? count / 2 - 1 - step / 2 : count / 2 + step / 2;
    return order == 1 ? count - 1 - step : step;
}

// Runs a warp up to the next barrier, or to its end.
UNSEEN inline State run_warp(int warp, int order) {
    Fiber* lanes = &fibers[warp * LANES];
    while (true) {
        for (int step = 0; step < LANES; ++step) resume(warp * LANES + nth(step, LANES, order));
        const State state = lanes[0].state;
        unsigned ballot = 0;
        for (int lane = 0; lane < LANES; ++lane) {
            if (lanes[lane].state != state) require(false, "lanes wait at different calls");
            ballot |= unsigned(lanes[lane].gives != 0) << lane;
        }
        if (state == AT_BARRIER || state == FINISHED) return state;
        for (int lane = 0; lane < LANES; ++lane) {
            lanes[lane].gets = state == AT_BALLOT ? ballot : lanes[lanes[lane].asks].gives;
        }
    }
}

inline void run_grid(int blocks, int threads, int order) {
    require(threads % LANES == 0 && threads <= MAX_THREADS, "a block must be whole warps");
    blockDim.x = threads;
    const int warps = threads / LANES;
    for (int block = 0; block < blocks; ++block) {
        blockIdx.x = nth(block, blocks, order);
        for (int waiting = warps; waiting;) {
            waiting = 0, ++phase;
            for (int warp = 0; warp < warps; ++warp) {
                waiting += run_warp(nth(warp, warps, order), order) == AT_BARRIER;
            }
            require(waiting == 0 || waiting == warps, "some warps miss a barrier");
        }
    }
}

}  // namespace shim

inline void __syncthreads() { shim::pause(shim::AT_BARRIER); }

inline int __shfl_sync(unsigned lanes, int value, int lane) {
    shim::require(lanes == ~0u, "the shim knows only whole warps");
    return shim::pause(shim::AT_SHUFFLE, value, lane & (shim::LANES - 1));
}

inline unsigned __ballot_sync(unsigned lanes, int condition) {
    shim::require(lanes == ~0u, "the shim knows only whole warps");
    return shim::pause(shim::AT_BALLOT, condition);
}

inline int __ffs(int bits) { return __builtin_ffs(bits); }
inline int __popc(unsigned bits) { return __builtin_popcount(bits); }
inline int __popcll(unsigned long long bits) { return __builtin_popcountll(bits); }
inline int __clz(unsigned bits) { return bits ? __builtin_clz(bits) : 32; }
inline int min(int a, int b) { return a < b ? a : b; }
inline int max(int a, int b) { return a > b ? a : b; }
inline float __int_as_float(int bits) { return __builtin_bit_cast(float, bits); }
inline unsigned long long __umul64hi(unsigned long long a, unsigned long long b) {
    return static_cast<unsigned __int128>(a) * b >> 64;
}
inline double __dmul_rn(double a, double b) { return a * b; }
inline float __fmul_rn(float a, float b) { return a * b; }

// It ticks whenever a lane reads it, so lanes disagree about it as they may on a card.
UNSEEN inline long long clock64() {
    static long long ticks;
    return ++ticks;
}

UNSEEN inline int atomicAdd(int* address, int value) {
    const int old = *address;
    *address += value;
    return old;
}

UNSEEN inline int atomicMin(int* address, int value) {
    const int old = *address;
    if (value < old) *address = value;
    return old;
}

UNSEEN inline unsigned atomicOr(unsigned* address, unsigned bits) {
    const unsigned old = *address;
    *address |= bits;
    return old;
}
