// Finds two threads of a block that touch one byte, and not only to read it, with no barrier between.
// A shuffle or a vote orders no memory on a card, but in the shim it does, so no order of the lanes
// shows such a race. g++ -fsanitize=thread calls these hooks, in place of its own library.
#pragma once

#include <cstdint>

#include "shim.h"

namespace races {

constexpr int NOBODY = -1, SEVERAL = -2;

struct Touch {
    int thread;
    void* code;
};

struct Byte {
    uintptr_t address;
    long long phase;
    Touch write, read;
};

inline Byte seen[1 << 20];  // a collision only forgets

UNSEEN inline void check(const Touch& earlier, void* code) {
    if (earlier.thread == NOBODY || earlier.thread == int(threadIdx.x)) return;
    fprintf(stderr, "a race between %p and %p\n", earlier.code, code);
    exit(1);
}

UNSEEN inline void touch(void* place, size_t bytes, bool writes, void* code) {
    const uintptr_t first = reinterpret_cast<uintptr_t>(place);
    const bool is_a_threads_own = first - uintptr_t(shim::fibers) < sizeof shim::fibers;
    if (!shim::in_kernel || is_a_threads_own) return;
    const int me = threadIdx.x;
    for (uintptr_t address = first; address < first + bytes; ++address) {
        Byte& byte = seen[address % (sizeof seen / sizeof(Byte))];
        if (byte.address != address || byte.phase != shim::phase) {
            byte = {address, shim::phase, {NOBODY, nullptr}, {NOBODY, nullptr}};
        }
        check(byte.write, code);
        if (writes) check(byte.read, code), byte.write = {me, code};
        else if (byte.read.thread == NOBODY) byte.read = {me, code};
        else if (byte.read.thread != me) byte.read.thread = SEVERAL;
    }
}

}  // namespace races

#define HOOK(name, parameters, bytes, writes)                            \
    extern "C" UNSEEN void __tsan_##name parameters {                    \
        races::touch(place, bytes, writes, __builtin_return_address(0)); \
    }
#define HOOKS(n) HOOK(read##n, (void* place), n, false) HOOK(write##n, (void* place), n, true)

HOOKS(1) HOOKS(2) HOOKS(4) HOOKS(8) HOOKS(16)
HOOK(read_range, (void* place, size_t bytes), bytes, false)
HOOK(write_range, (void* place, size_t bytes), bytes, true)
extern "C" UNSEEN void __tsan_init() {}
