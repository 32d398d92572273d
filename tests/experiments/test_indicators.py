import pytest

from gpu_vrp.experiments.indicators import as_front, hypervolume_ratio, igd_plus, union

REFERENCE = as_front([[100, 0.90], [150, 0.94], [200, 0.95]])  # scaled: (0, 1), (.5, .2), (1, 0)
VOLUME = 0.5 * 0.1 + 0.5 * 0.9 + 0.1 * 1.1


def test_the_union_drops_repeated_and_dominated_points():
    fronts = [[[200, 0.95], [150, 0.93], [210, 0.95]], [], [[150, 0.94], [100, 0.9], [100, 0.9]]]
    assert union(fronts).tolist() == REFERENCE.tolist()
    assert union([]).shape == (0, 2)


@pytest.mark.parametrize(
    ("front", "ratio"),
    [
        (REFERENCE, 1),
        ([[150, 0.94]], 0.6 * 0.9 / VOLUME),
        ([[150, 0.94], [160, 0.93], [300, 0.99]], 0.6 * 0.9 / VOLUME),
        ([[100, 0.95]], 1.21 / VOLUME),
        ([[300, 0.99]], 0),
        ([], 0),
    ],
)
def test_the_hypervolume_ratio(front, ratio):
    assert hypervolume_ratio(front, REFERENCE) == pytest.approx(ratio)


def test_igd_plus_counts_only_shortfalls():
    assert igd_plus([[150, 0.94]], REFERENCE) == pytest.approx((0.5 + 0 + 0.2) / 3)
    assert igd_plus([[100, 0.95]], REFERENCE) == 0
    assert igd_plus([], REFERENCE) is None


@pytest.mark.parametrize("reference", [[], [[100, 1]], [[100, 0.9], [100 + 1e-11, 0.9 + 1e-14]]])
def test_there_is_no_indicator_without_a_trade_off(reference):
    assert hypervolume_ratio([[100, 1]], as_front(reference)) is None
    assert igd_plus([[100, 1]], as_front(reference)) is None
