from gpu_vrp.writing.own_plans.savings import compare
from tests.writing.town import FRONT, result_of, town


def test_savings_are_stated_at_equal_freshness_and_at_equal_cost():
    problem = town()
    assert compare(problem, [[1, 4], [2, 3]], result_of(problem).plans) == [
        "costs 68.99 at 93.38% freshness.",  # against plan 2: 64.58 at 96.14%
        "Plan 2 is at least as fresh and saves 4.41 (6.4%).",
        "Plan 2 costs no more and is 2.76 points fresher.",
    ]


def test_a_plan_of_the_front_is_not_said_to_beat_itself():
    problem = town()
    verdict = compare(problem, FRONT[1][::-1], result_of(problem).plans)
    assert verdict[1:] == ["No new plan beats it on both counts."]


def test_a_broken_limit_is_part_of_the_comparison():
    verdict = compare(town(capacity=1), FRONT[0], result_of(town(capacity=1), FRONT[2:]).plans)
    assert verdict == [
        "costs 37.29 at 91.41% freshness, but breaks 1 limit.",
        "Plan 1 keeps every limit, and costs 83.10 more.",
    ]


def test_no_saving_is_claimed_against_a_plan_with_fewer_orders():
    verdict = compare(town(), [[1]], result_of(town()).plans)
    assert verdict == ["lacks 3 orders: too many to state a saving."]
