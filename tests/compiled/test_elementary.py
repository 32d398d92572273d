import numpy as np
import pytest
from numpy.testing import assert_allclose

from gpu_vrp.compiled.elementary import decayed, power
from gpu_vrp.compiled.jit import kernel


@kernel
def tabulate(x, exponent, decays, powers):
    for i in range(len(x)):
        decays[i], powers[i] = decayed(x[i]), power(x[i], exponent)


def computed(x, exponent=1.0):
    decays, powers = np.empty((2, len(x)))
    tabulate(x, exponent, decays, powers)
    return decays, powers


def test_decayed_is_right_for_any_argument():
    x = np.concatenate([np.linspace(0, 50, 100_001), np.geomspace(1e-300, 1e308, 5000), [np.inf]])
    assert_allclose(computed(x)[0], -np.expm1(-x), rtol=1e-13, atol=0)


@pytest.mark.parametrize("exponent", [0.1, 0.9, 1.0, 1.2, 1.5, 2.0, 3.3, 8.0])
def test_power_is_right_for_any_base(exponent):
    x = np.concatenate([np.linspace(0, 50, 10_001), np.geomspace(1e-30, 1e35, 5000)])
    assert_allclose(computed(x, exponent)[1], x**exponent, rtol=2e-13, atol=0)
