// Long jobs. A block of one warp takes items from a queue, and works on each in a workspace of its
// own. When its time is up it notes where it stands, and the next launch goes on from there. So
// memory does not grow with the items, and no launch meets a watchdog, however slow the card.

// Begins as zeros. Behind it stands one more number for each block: its item + 1, or 0.
struct Queue {
    int taken;
    int interruptions;  // the host launches again for as long as this rises
};

struct Deadline {
    long long began, cycles;

    // For this lane. A clock that ran backward, as after a move to another multiprocessor, counts.
    __device__ bool passed() const {
        return static_cast<unsigned long long>(clock64() - began) > static_cast<unsigned>(cycles);
    }
};

// With at least a byte to spare, in which the tests see an overrun.
__device__ inline long long in_cache_lines(long long bytes) {
    constexpr int LINE = 128;
    return (bytes / LINE + 1) * LINE;
}

// Hands out the parts of a block's workspace.
struct Arena {
    unsigned char* next;

    template <class T>
    __device__ T* take(long long count) {
        T* part = reinterpret_cast<T*>(next);
        next += in_cache_lines(count * sizeof(T));
#ifdef ASAN_POISON_MEMORY_REGION  // in the tests' build for the host
        ASAN_POISON_MEMORY_REGION(part + count, next - reinterpret_cast<unsigned char*>(part + count));
#endif
        return part;
    }
};

// Stands in for an Arena, to tell the host how large it must be.
struct Ruler {
    long long bytes;

    template <class T>
    __device__ T* take(long long count) {
        bytes += in_cache_lines(count * sizeof(T));
        return nullptr;
    }
};

// Job is written from Python's record: its items, a workspace's bytes, and a launch's cycles.
#define JOB_PARAMETERS const Job job, int* queue, unsigned char* workspaces
#define ARENA Arena{workspaces + blockIdx.x * job.workspace_bytes}

// `begin(item)` gives the State of a new item, which is the same in all lanes.
// `resume(item, state, deadline)` takes at least one step, and tells whether the item is done.
template <class State, class Begin, class Resume>
__device__ inline void work_off(const Job& job, int* counters, State* saved, Begin begin,
                                Resume resume) {
    constexpr int NONE = -1;
    Queue* queue = reinterpret_cast<Queue*>(counters);
    int& held = counters[sizeof(Queue) / sizeof(int) + blockIdx.x];
    const Deadline deadline = {clock64(), job.cycles};
    const bool leads = threadIdx.x == 0;

    int item = held - 1;
    State state = item == NONE ? State{} : *saved;
    __syncthreads();
    do {
        if (item == NONE) {
            item = from_lane(leads ? atomicAdd(&queue->taken, 1) : 0, 0);
            if (item >= job.items) {
                if (leads) held = 0;
                return;
            }
            state = begin(item);
        }
        if (resume(item, state, deadline)) item = NONE;
        __syncthreads();
    } while (!lanes_where(deadline.passed()));
    if (!leads) return;
    held = item + 1;
    *saved = state;
    atomicAdd(&queue->interruptions, 1);
}
