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

from .support import NO_HURRY, example, workers

MB = 2**20
PROFIT = 3575


def hold(megabytes):
    held = b"x" * megabytes * MB
    time.sleep(NO_HURRY)
    return held


def allocate_in_helpers():
    """No one process is over the limit."""
    parallel.gather(hold, [250, 250], cores=2)


def raise_memory_error():
    raise MemoryError


def die(_=None):
    os.kill(os.getpid(), signal.SIGKILL)


def lose_a_helper():
    parallel.gather(die, [1, 2], cores=2)


def fail_a_check():
    raise CheckFailed("a lot is overdrawn")


def faulty_work(fault, plan_first, parent):
    real = worker.MODELS["promise"]

    def search(*arguments):
        if plan_first:
            real.search(*arguments)
        fault()

    worker.MODELS["promise"] = SimpleNamespace(search=search, check=real.check)
    worker.work(parent)


@pytest.fixture
def solve(monkeypatch):
    def solve(fault, plan_first=True):
        monkeypatch.setattr(supervisor, "work", partial(faulty_work, fault, plan_first))
        request = parse_request(
            example("promise", policy="oldest", options={"time_limit": NO_HURRY})
        )
        return supervisor.solve(request, memory_limit=500 * MB)

    yield solve
    assert not workers()


@pytest.mark.parametrize(
    ("fault", "stopped"),
    [
        (allocate_in_helpers, "memory"),
        (raise_memory_error, "memory"),
        (die, "crash"),
        (lose_a_helper, "crash"),
    ],
)
def test_the_best_plan_is_kept_and_says_why_the_search_stopped(solve, fault, stopped):
    result = solve(fault)
    assert (result["objective"], result["stopped"]) == (PROFIT, stopped)


@pytest.mark.parametrize(
    ("fault", "cause"), [(allocate_in_helpers, "memory limit of 500 MB"), (die, "by signal 9")]
)
def test_with_no_plan_the_run_fails_with_its_cause(solve, fault, cause):
    with pytest.raises(SolveFailed, match=cause):
        solve(fault, plan_first=False)


def test_no_plan_is_kept_from_a_search_that_has_failed_a_check(solve):
    with pytest.raises(SolveFailed, match="a lot is overdrawn"):
        solve(fail_a_check)


def test_a_search_that_ends_by_itself_is_not_called_stopped(solve):
    result = solve(int)
    assert result["objective"] == PROFIT
    assert "stopped" not in result
