"""Runs on a real Dask cluster on loopback, whose processes are killed in mid-run."""

import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import psutil
import pytest
from distributed import Client

from bench.support import replenishment_products
from bench.support.local_cluster import local_cluster
from bench.support.promise_requests import Month
from solver_sidecar.errors import BadInput, Cancelled, SolveFailed
from solver_sidecar.reading import parse_request
from solver_sidecar.solving import parallel
from solver_sidecar.workers.cluster import Cluster, executor, hosting, scheduler

from .support import (
    HANG_SECONDS,
    NO_HURRY,
    ROOT,
    ended,
    endless,
    eventually,
    example,
    solved,
    workers,
)

pytestmark = pytest.mark.slow

MB = 2**20


@dataclass(frozen=True)
class Gate:
    """Holds each helper process in its first part until the test opens it."""

    folder: Path

    def work(self, clock_lead, parent):
        dispatch = parallel._dispatch
        parallel._dispatch = lambda work, *rest: dispatch(partial(self.hold, work), *rest)
        executor.work(clock_lead, parent)

    def hold(self, work, part):
        (self.folder / f"{os.getpid()}.pid").touch()
        eventually((self.folder / "open").exists)
        return work(part)

    def wait_for_two_helpers(self):
        eventually(lambda: len(list(self.folder.glob("*.pid"))) == 2)
        return [psutil.Process(int(file.stem)) for file in self.folder.glob("*.pid")]

    def open(self):
        (self.folder / "open").touch()


class AllocatingGate(Gate):
    def hold(self, work, part):
        allocated = b"x" * 500 * MB
        return super().hold(work, part), allocated


@pytest.fixture
def gate(tmp_path, monkeypatch):
    monkeypatch.setattr(executor, "work", Gate(tmp_path).work)
    return Gate(tmp_path)


def promise(**changes):
    return example("promise", options={"time_limit": NO_HURRY}, **changes)


def replenishment():
    products = [replenishment_products.pattern(seed) for seed in range(10)]
    return replenishment_products.request(products, NO_HURRY, runs=2000)


class Site:
    """A sidecar's view of a cluster of two Dask workers, with a slot each."""

    def __init__(self, dask, cluster):
        self.dask, self.cluster, self._workers = dask, cluster, []

    def repair(self):
        if not self.dask.scheduler.running:
            self.dask.start_scheduler()
            for worker in self._workers:
                worker.process.stop(signal.SIGKILL)
        self._workers = [worker for worker in self._workers if worker.process.running]
        self._workers += [self.dask.add_worker() for _ in range(2 - len(self._workers))]

    def solvers(self):
        """By busy Dask worker, the process in its slot."""
        found = {}
        for worker in self._workers:
            with suppress(psutil.NoSuchProcess):
                for dask_process in workers(worker.nanny.pid):
                    for solver in workers(dask_process.pid):
                        found[worker] = solver
        return found

    def remote_helper(self, helpers):
        """Of two helpers, the one that is not the run's child, and its Dask worker."""
        [found] = [pair for pair in self.solvers().items() if pair[1] in helpers]
        return found

    @contextmanager
    def running(self, document):
        """Yields the result to come, the plans so far, and the way to cancel."""
        plans, cancel = [], threading.Event()
        with ThreadPoolExecutor(1) as pool:
            request = parse_request(document)
            result = pool.submit(
                self.cluster.solve, request, cancel=cancel, on_progress=plans.append
            )
            try:
                yield result, plans, cancel
            finally:
                cancel.set()


@pytest.fixture(scope="module")
def shared_site(tmp_path_factory):
    with (
        pytest.MonkeyPatch.context() as patch,
        local_cluster(tmp_path_factory.mktemp("dask")) as dask,
        closing(Cluster(dask.address)) as cluster,
    ):
        for timeout in ("ANSWER_SECONDS", "QUICK_ANSWER_SECONDS"):
            patch.setattr(scheduler, timeout, HANG_SECONDS)
        patch.setattr(hosting, "SILENCE_SECONDS", HANG_SECONDS)
        assert "has no workers" in cluster.problem()
        yield Site(dask, cluster)


@pytest.fixture
def site(shared_site):
    shared_site.repair()
    yield shared_site
    eventually(lambda: not shared_site.solvers())


def test_runs_wait_for_a_slot_and_cancel_frees_it(site):
    assert site.cluster.problem() is None
    with site.running(endless()) as (first, _, cancel), site.running(endless()):
        eventually(lambda: len(site.solvers()) == 2)
        assert not workers()
        with (
            site.running(promise()) as (third, _, _),
            site.running(promise(policy="oldest")) as (fourth, _, _),
        ):
            cancel.set()
            assert isinstance(first.exception(HANG_SECONDS), Cancelled)
            assert third.result(HANG_SECONDS)["objective"] == 3890
            assert fourth.result(HANG_SECONDS)["objective"] == 3575


def work_and_note_lead(file, clock_lead, parent):
    file.write_text(str(clock_lead))
    executor.work(clock_lead, parent)


def test_the_time_that_a_request_travels_does_not_extend_its_deadline(site, tmp_path, monkeypatch):
    """Both ends share a clock here, so a negative lead would put the solver behind the sidecar."""
    monkeypatch.setattr(executor, "work", partial(work_and_note_lead, tmp_path / "lead"))
    site.cluster.solve(parse_request(promise(policy="oldest")))
    assert float((tmp_path / "lead").read_text()) >= 0


def test_a_run_starts_over_when_its_dask_worker_is_killed(site):
    with site.running(endless()) as (result, plans, _):
        eventually(lambda: plans)
        [(lost, solver)] = site.solvers().items()
        assert "MALLOC_TRIM_THRESHOLD_" not in solver.environ()
        lost.process.stop(signal.SIGKILL)
        eventually(lambda: ended(solver))
        [successor] = eventually(site.solvers).values()
        seen = len(plans)
        eventually(lambda: len(plans) > seen)

        # A solver that dies would die again, so its plan is kept instead.
        successor.kill()
        kept = result.result(HANG_SECONDS)
        assert (kept["stopped"], kept["objective"]) == ("crash", plans[-1]["objective"])


def test_products_are_spread_and_the_plan_is_the_same_when_a_helper_is_killed(site, gate, caplog):
    with site.running(replenishment()) as (result, _, _):
        dask_worker, _ = site.remote_helper(gate.wait_for_two_helpers())
        dask_worker.process.stop(signal.SIGKILL)
        eventually(lambda: "one helper less" in caplog.text)
        gate.open()
        found = result.result(HANG_SECONDS)
    assert "stopped" not in found
    assert found["products"] == solved(replenishment())["products"]


def test_a_run_ends_in_its_own_slot_when_that_of_its_parts_is_taken(site, gate):
    leave = gate.folder / "leave"
    with site.running(replenishment()) as (result, _, _), Client(site.dask.address) as client:
        gate.wait_for_two_helpers()
        [address] = [at for at, keys in client.processing().items() if "run_batch" in keys[0]]
        other = client.submit(eventually, leave.exists, workers=address, priority=1)
        eventually(lambda: other.key in client.processing()[address])
        gate.open()
        assert "stopped" not in result.result(HANG_SECONDS)
        assert not other.done()
        leave.touch()
        other.result(HANG_SECONDS)


def test_cancel_kills_the_helpers_in_every_slot(site, gate):
    with site.running(replenishment()) as (result, _, cancel):
        helpers = gate.wait_for_two_helpers()
        cancel.set()
        assert isinstance(result.exception(HANG_SECONDS), Cancelled)
        eventually(lambda: all(map(ended, helpers)))


def test_subtypes_are_spread_and_their_bounds_add_up(site, gate):
    document = Month(lines=2000).request() | {"options": {"time_limit": NO_HURRY, "gap": 0.1}}
    with site.running(document) as (result, plans, _):
        gate.wait_for_two_helpers()
        assert len(site.solvers()) == 2
        gate.open()
        found = result.result(HANG_SECONDS)
    assert plans[0]["objective"] < found["objective"] <= found["bound"] < 1.15 * found["objective"]


def test_the_memory_limit_holds_on_a_dask_worker(site):
    with pytest.raises(SolveFailed, match="memory limit of 1 MB"):
        site.cluster.solve(parse_request(endless()), memory_limit=MB)


def test_the_memory_limit_counts_every_slot(site, tmp_path, monkeypatch):
    """Each slot alone is within the limit."""
    monkeypatch.setattr(executor, "work", AllocatingGate(tmp_path).work)
    with pytest.raises(SolveFailed, match="memory limit of 1,100 MB"):
        site.cluster.solve(parse_request(replenishment()), memory_limit=1100 * MB)


def test_another_version_is_refused_by_name(site, monkeypatch):
    monkeypatch.setattr("solver_sidecar.__version__", "0.0.1")
    with pytest.raises(SolveFailed, match=r"but the sidecar has perish-solver 0\.0\.1"):
        site.cluster.solve(parse_request(promise()))


def test_the_best_plan_outlives_the_scheduler(site, monkeypatch):
    with site.running(endless()) as (result, plans, _):
        eventually(lambda: plans)
        for timeout in ("ANSWER_SECONDS", "QUICK_ANSWER_SECONDS"):
            monkeypatch.setattr(scheduler, timeout, 1)
        site.dask.scheduler.stop(signal.SIGKILL)
        kept = result.result(HANG_SECONDS)
    assert (kept["status"], kept["stopped"]) == ("feasible", "crash")
    assert "cannot be reached" in site.cluster.problem()


@pytest.mark.parametrize("address", ["scheduler", "http://a:1", "tcp://a:port", "tcp://me@a:1"])
def test_a_bad_address_is_named(address):
    with pytest.raises(BadInput, match="PERISH_DASK_SCHEDULER: should look like"):
        Cluster(address)


def test_without_dask_the_service_loads_and_an_address_says_what_to_install():
    script = (
        "import sys; sys.modules['distributed'] = sys.modules['dask'] = None;"
        "import solver_sidecar.service.app; from solver_sidecar.workers.cluster import Cluster;"
        "Cluster('127.0.0.1:1')"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.stderr.endswith("install perish-solver[dask]\n")
