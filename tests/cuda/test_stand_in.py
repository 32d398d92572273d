"""The stand-in and the simulator catch the faults that they exist to catch."""

import sys
from functools import partial

import numpy as np
import pytest

from tests.cuda.simulator import RACE_CHECK, SANITIZERS, KernelFault

FAULTY = """
extern "C" __global__ void __launch_bounds__(64) count(int* numbers, int size, int step) {
    if (int(threadIdx.x) < size) numbers[threadIdx.x] = threadIdx.x * static_cast<long>(step);
    if (threadIdx.x == 2 && size > 2) numbers[2] = step + step;
}
extern "C" __global__ void __launch_bounds__(64) mirror(int* numbers, int waiting) {
    __shared__ int shared[64];
    shared[threadIdx.x] = threadIdx.x + 100 * waiting;
    if (int(threadIdx.x) < waiting) __syncthreads();
    numbers[threadIdx.x] = shared[63 - threadIdx.x];
}
extern "C" __global__ void __launch_bounds__(64) swap(int* numbers, int waits) {
    numbers[threadIdx.x] = threadIdx.x;
    waits ? __syncthreads() : void(__ballot_sync(~0u, 1));
    numbers[64 + threadIdx.x] = numbers[threadIdx.x ^ 1];
}
"""


@pytest.fixture
def run(card, build):
    card.build = partial(build, checks=SANITIZERS)

    def run(kernel, numbers, *scalars, blocks=1):
        module = sys.modules["cupy"].RawModule(code=FAULTY, options=("--std=c++17",))
        module.get_function(kernel)((blocks,), (64,), (numbers, *scalars))
        return numbers.get().tolist()

    return run


def test_arguments_must_match_the_signature(card, run):
    numbers, four = card.allocate((4,), np.int32), np.int32(4)
    assert run("count", numbers, four, four) == [0, 4, 8, 12]
    for arguments in [
        (numbers, 4, four),
        (numbers, np.float32(4), four),
        (numbers, four),
        (np.zeros(1, np.int32), four, four),
        (card.allocate((4,), np.int64), four, four),
        (card.allocate((8,), np.int32)[::2], four, four),
    ]:
        with pytest.raises(KernelFault):
            run("count", *arguments)
    with pytest.raises(KernelFault, match="0 blocks"):
        run("count", numbers, four, four, blocks=0)


@pytest.mark.parametrize(
    ("size", "step", "report"), [(5, 1, "heap-buffer-overflow"), (4, 2**30, "integer overflow")]
)
def test_the_sanitizers_watch_the_kernels(card, run, size, step, report):
    with pytest.raises(KernelFault, match=report):
        run("count", card.allocate((64,), np.int32)[:4], np.int32(size), np.int32(step))


def test_a_missing_or_divergent_barrier_shows(card, run):
    numbers = card.allocate((64,), np.int32)
    assert run("mirror", numbers, np.int32(64)) == [6463 - thread for thread in range(64)]
    assert run("mirror", numbers, np.int32(0)) != [63 - thread for thread in range(64)]
    for waiting, report in [(32, "miss a barrier"), (16, "different calls")]:
        with pytest.raises(KernelFault, match=report):
            run("mirror", numbers, np.int32(waiting))


def test_the_race_check_takes_no_vote_for_a_barrier(card, build, run):
    numbers = card.allocate((128,), np.int32)
    card.build = partial(build, checks=RACE_CHECK)
    assert run("swap", numbers, np.int32(1))[64:68] == [1, 0, 3, 2]
    with pytest.raises(KernelFault, match="a race between"):
        run("swap", numbers, np.int32(0))
