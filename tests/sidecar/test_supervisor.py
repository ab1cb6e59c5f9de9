"""A worker that goes wrong is stopped, and what it has found is kept."""

import os
import signal
import time
from functools import partial
from types import SimpleNamespace

import pytest

from solver_sidecar.errors import CheckFailed, SolveFailed
from solver_sidecar.reading import parse_request
from solver_sidecar.solving import parallel
from solver_sidecar.workers import supervisor, worker

from .support import example, workers

MB = 2**20
PROFIT = 3575


def hold(megabytes):
    held = b"x" * megabytes * MB
    time.sleep(600)
    return held


def swell_in_helpers():
    """No one process is over the limit."""
    parallel.gather(hold, [250, 250], cores=2)


def ask_for_too_much():
    raise MemoryError


def die(_=None):
    os.kill(os.getpid(), signal.SIGKILL)


def lose_a_helper():
    parallel.gather(die, [1, 2], cores=2)


def fail_a_check():
    raise CheckFailed("a lot is overdrawn")


def troubled_work(trouble, plan_first, parent):
    real = worker.MODELS["promise"]

    def search(*arguments):
        if plan_first:
            real.search(*arguments)
        trouble()

    worker.MODELS["promise"] = SimpleNamespace(search=search, check=real.check)
    worker.work(parent)


@pytest.fixture
def solve(monkeypatch):
    def solve(trouble, plan_first=True):
        monkeypatch.setattr(supervisor, "work", partial(troubled_work, trouble, plan_first))
        request = parse_request(example("promise", policy="oldest", options={"time_limit": 120}))
        return supervisor.solve(request, memory_limit=500 * MB)

    yield solve
    assert not workers()


@pytest.mark.parametrize(
    ("trouble", "stopped"),
    [
        (swell_in_helpers, "memory"),
        (ask_for_too_much, "memory"),
        (die, "crash"),
        (lose_a_helper, "crash"),
    ],
)
def test_the_best_plan_is_kept_and_says_why_the_search_stopped(solve, trouble, stopped):
    result = solve(trouble)
    assert (result["objective"], result["stopped"]) == (PROFIT, stopped)


@pytest.mark.parametrize(
    ("trouble", "cause"), [(swell_in_helpers, "memory limit of 500 MB"), (die, "by signal 9")]
)
def test_with_no_plan_the_run_fails_with_its_cause(solve, trouble, cause):
    with pytest.raises(SolveFailed, match=cause):
        solve(trouble, plan_first=False)


def test_no_plan_is_kept_from_a_search_that_has_failed_a_check(solve):
    with pytest.raises(SolveFailed, match="a lot is overdrawn"):
        solve(fail_a_check)


def test_a_search_that_ends_by_itself_is_not_called_stopped(solve):
    result = solve(int)
    assert result["objective"] == PROFIT
    assert "stopped" not in result
