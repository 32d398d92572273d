"""When `auto` takes the card, and the batch that a card gets."""

import logging

import pytest

import gpu_vrp
from gpu_vrp.backends.cuda.sizing import Card, default_batch
from gpu_vrp.backends.selection import select_backend
from gpu_vrp.compiled import threads
from gpu_vrp.reading.generator import generate
from gpu_vrp.settings import SearchSettings
from tests.problems import random_rows

SMALL, LARGE = generate(100), generate(1000)


def auto(problem, **search):
    settings = SearchSettings(**search)
    backend, reason = select_backend("auto", problem, settings.precision, run=settings)
    return backend.name, reason


@pytest.fixture(autouse=True)
def eight_cores(monkeypatch):
    monkeypatch.setattr(threads, "usable_cores", lambda: 8)


@pytest.mark.parametrize(
    ("problem", "search", "reason"),
    [
        (SMALL, {}, "under 1,000 orders"),
        (LARGE, {"algorithm": "st-nsga2"}, "only with a wide search.batch"),
        (LARGE, {"batch": 100}, "a batch of 100 is too little"),
        (SMALL, {"batch": 9000, "algorithm": "st-nsga2"}, "a batch of 9,000 is too little"),
    ],
)
def test_for_little_work_cuda_is_not_even_started(card, problem, search, reason):
    name, given = auto(problem, **search)
    assert (name, reason in given, card.events) == ("numba", True, {})


@pytest.mark.parametrize(
    ("problem", "search", "slowdown", "batch"),
    [
        (LARGE, {}, 2, "2,064"),
        (LARGE, {"precision": "float32"}, 64, "2,064"),
        (SMALL, {"batch": 1000}, 2, "1,000"),
        (SMALL, {"batch": 10_000, "algorithm": "st-nsga2"}, 2, "10,000"),
    ],
)
def test_auto_takes_a_card_that_has_work(card, problem, search, slowdown, batch):
    card.slowdown = slowdown
    assert auto(problem, **search) == ("cuda", f"the card has work for a batch of {batch}")


@pytest.mark.parametrize(
    ("state", "search", "reason"),
    [
        ({"slowdown": 64}, {}, "search.precision: float32"),
        ({"slowdown": 2, "multiprocessors": 4}, {"batch": 1000}, "no match for this CPU"),
        ({"driver": 0}, {}, "no NVIDIA driver"),
        ({"slowdown": 2, "launches_left": 1}, {}, "cudaErrorLaunchFailure"),
    ],
)
def test_auto_says_why_it_leaves_a_card(card, state, search, reason):
    vars(card).update(state)
    name, given = auto(LARGE, **search)
    assert (name, reason in given) == ("numba", True)


def test_solve_tells_auto_its_settings(card):
    card.slowdown = 2
    run = gpu_vrp.solve(generate(8), batch=1000, generations=0).run
    assert (run.backend, run.backend_reason) == ("cuda", "the card has work for a batch of 1,000")


def test_evaluate_scores_the_hosts_rows_on_the_host_and_logs_that(card, caplog):
    with caplog.at_level(logging.INFO, "gpu_vrp"):
        gpu_vrp.evaluate(generate(9), random_rows(1, 5, 9))
    assert "auto takes numba: rows in the host's memory" in caplog.text
    assert not card.events


def test_the_default_batch_follows_the_card_and_the_problem():
    def batch(card, orders, **search):
        return default_batch(card, orders, SearchSettings(**search))

    large, small, slow = Card(80, 1), Card(20, 1), Card(80, 64)
    assert batch(large, 100) == 64 < batch(large, 1000) < batch(large, 10_000)
    assert 64 < batch(slow, 1000) < batch(small, 1000) < batch(large, 1000)
    crossed = [batch(large, orders, algorithm="st-nsga2") for orders in (100, 1000, 200_000)]
    assert crossed == [10_240, 960, 80]
