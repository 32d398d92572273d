import numpy as np
import pytest

from gpu_vrp.model.rows import decode, encode
from gpu_vrp.model.tables import tables_of
from gpu_vrp.search.neighbours import find_neighbours
from gpu_vrp.search.vns.parts import cut_into_parts, join_parts, tables_of_part
from tests.problems import random_problem


@pytest.mark.parametrize("fleet", [40, 51, 120])
def test_parts_share_out_whole_routes_and_the_fleet(fleet):
    rng, routes = np.random.default_rng(fleet), np.arange(1, 121).reshape(40, 3).tolist()
    tables = tables_of(random_problem(0, 120, vehicles=fleet))
    parts = cut_into_parts(encode(routes), find_neighbours(tables).related, tables, rng, size=30)
    assert len(parts) == 4
    assert sorted(decode(join_parts([part.row for part in parts]))) == routes
    assert all(len(decode(part.row)) <= part.fleet for part in parts)
    assert sum(part.fleet for part in parts) <= fleet


def test_a_parts_tables_hold_its_own_nodes_and_leave_the_whole_alone():
    whole = tables_of(random_problem(0, 9, duration=np.arange(100.0).reshape(10, 10)))
    part = tables_of_part(whole, np.array([0, 4, 7], np.int32), fleet=2)
    assert part.travel.tolist() == [[0, 4, 7], [40, 44, 47], [70, 74, 77]]
    assert part.distance[1, 2] == whole.distance[4, 7]
    assert part.nodes[2] == whole.nodes[7]
    assert (part.rules["fleet"], whole.rules["fleet"]) == (2, 9)
