"""Spreading work over real processes, none of which may outlive its job."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from types import SimpleNamespace

import psutil
import pytest

from solver_sidecar.errors import Cancelled, CheckFailed, SolveFailed
from solver_sidecar.reading import parse_request
from solver_sidecar.solving import parallel
from solver_sidecar.solving.incumbent import Candidate
from solver_sidecar.workers import supervisor, worker

from .support import HANG_SECONDS, NO_HURRY, ROOT, ended, eventually, example, workers


def square_and_process(number):
    return number * number, os.getpid()


def fail_on_two(number):
    if number == 2:
        raise CheckFailed("two is wrong")
    time.sleep(NO_HURRY)


def die(_):
    os.kill(os.getpid(), signal.SIGKILL)


def test_outcomes_come_from_helpers_in_the_order_of_the_parts():
    squares, processes = zip(*parallel.gather(square_and_process, range(9), cores=2), strict=True)
    assert squares == (0, 1, 4, 9, 16, 25, 36, 49, 64)
    assert len(set(processes) - {os.getpid()}) == 2
    assert not workers()


@pytest.mark.parametrize(("parts", "count"), [([], 2), ([3], 2), ([3, 4], 1)])
def test_one_part_or_one_core_needs_no_helper(parts, count):
    outcomes = parallel.gather(square_and_process, parts, cores=count)
    assert outcomes == [(part * part, os.getpid()) for part in parts]


def test_parts_are_taken_as_cores_fall_free_and_leaving_the_loop_ends_the_helpers():
    parts = iter(range(100))
    for _ in parallel.imap_unordered(square_and_process, parts, cores=2):
        break
    assert next(parts) == 3
    assert not workers()


def test_an_error_in_one_part_is_raised_and_stops_the_others():
    with pytest.raises(CheckFailed, match="two is wrong"):
        parallel.gather(fail_on_two, [1, 2], cores=2)
    assert not workers()


def test_a_helper_that_is_killed_is_reported():
    with pytest.raises(SolveFailed, match="killed by signal 9"):
        parallel.gather(die, [1, 2], cores=2)


class FakeHelper:
    """A remote helper that answers at once, and is lost with its fourth batch."""

    def __init__(self, answers):
        self.answers, self.batches = answers, []

    def send(self, message):
        work, parts = message
        self.batches.append(parts)
        lost = len(self.batches) == 4
        self.answers.append((self, None if lost else list(map(work, parts))))


def test_short_parts_go_in_growing_batches_and_those_of_a_lost_helper_are_redone(monkeypatch):
    answers = []
    local, remote = FakeHelper(answers), FakeHelper(answers)
    local.send = lambda message: answers.insert(0, (local, list(map(*message))))
    monkeypatch.setattr(parallel, "_receive", lambda _: answers.pop())
    monkeypatch.setattr(parallel, "MIN_BATCH_SECONDS", NO_HURRY)
    outcomes = parallel._dispatch(str, enumerate(range(10)), [local], [remote])
    assert sorted(outcomes) == [(part, str(part)) for part in range(10)]
    assert remote.batches == [[], [1], [2, 3], [4, 5, 6, 7]]


def hang(_):
    """Stopped, a helper cannot even notice that its parent is gone."""
    import pyomo.common.dependencies  # noqa: F401 - it makes a lock, which could leak

    os.kill(os.getpid(), signal.SIGSTOP)


def work_with_hanging_helpers(parent):
    hanging = SimpleNamespace(search=lambda *_: parallel.gather(hang, [1, 2], cores=2))
    worker.MODELS["promise"] = hanging
    worker.work(parent)


def supervise():
    """A parent, whose run is cancelled by SIGUSR1 and reaches its deadline at SIGUSR2."""
    cancel = threading.Event()
    signal.signal(signal.SIGUSR1, lambda *_: cancel.set())
    signal.signal(signal.SIGUSR2, lambda *_: setattr(supervisor.Deadline, "passed", True))
    document = example("promise", options={"time_limit": NO_HURRY})
    supervisor.work = work_with_hanging_helpers
    try:
        print(supervisor.solve(parse_request(document), cancel=cancel)["status"])
    except (Cancelled, SolveFailed, KeyboardInterrupt) as error:
        print(type(error).__name__)


@contextmanager
def process_tree():
    command = [sys.executable, "-c", f"from {__name__} import supervise; supervise()"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=ROOT, **pipes) as parent:
        try:
            [child] = eventually(lambda: workers(parent.pid))
            eventually(lambda: stopped(workers(child.pid)) == 2)
            yield parent, child, workers(child.pid)
        finally:
            parent.kill()


def stopped(processes):
    return sum(process.status() == psutil.STATUS_STOPPED for process in processes)


@pytest.mark.parametrize(
    ("victim", "sent", "printed"),
    [
        ("parent", signal.SIGUSR1, "Cancelled"),
        ("parent", signal.SIGUSR2, "no_solution"),
        ("parent", signal.SIGKILL, ""),
        ("worker", signal.SIGKILL, "Crashed"),
    ],
    ids=["cancel", "deadline", "killed parent", "killed worker"],
)
def test_no_helper_outlives_its_run(victim, sent, printed):
    with process_tree() as (parent, child, helpers):
        (parent if victim == "parent" else child).send_signal(sent)
        output, warnings = parent.communicate(timeout=HANG_SECONDS)
        assert (output.strip(), warnings) == (printed, "")
        eventually(lambda: all(map(ended, [child, *helpers])))


@pytest.mark.parametrize(
    ("bound", "checked", "expected"),
    [
        (120, 100, 120),
        (80, 100, 80),
        (100.00001, 100.00002, 100.00002),
        (99.99999, 99.99998, 99.99998),
        (100, 99.99998, 99.99998),
    ],
)
def test_a_bound_stays_above_a_profit_and_below_a_cost(monkeypatch, bound, checked, expected):
    request = parse_request(example("promise"))
    model = SimpleNamespace(check=lambda *_: {"objective": checked})
    monkeypatch.setitem(worker.MODELS, "promise", model)
    assert worker.checked_result(request, Candidate(None, 100, bound, False))["bound"] == expected
