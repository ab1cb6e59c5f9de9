"""Runs on a real Dask cluster on loopback, whose processes are killed in mid-run."""

import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress

import psutil
import pytest

from bench.support import replenishment_products
from bench.support.local_cluster import local_cluster
from bench.support.promise_requests import Month
from solver_sidecar.errors import BadInput, Cancelled, SolveFailed
from solver_sidecar.reading import parse_request
from solver_sidecar.workers.cluster import Cluster

from .support import ROOT, ended, endless, eventually, example, solved, workers

PATIENCE = 120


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
        local_cluster(tmp_path_factory.mktemp("dask")) as dask,
        closing(Cluster(dask.address)) as cluster,
    ):
        assert "has no workers" in eventually(lambda: _answer(cluster))
        yield Site(dask, cluster)


def _answer(cluster):
    problem = cluster.problem()
    return "cannot be reached" not in problem and problem


@pytest.fixture
def site(shared_site):
    shared_site.repair()
    yield shared_site
    eventually(lambda: not shared_site.solvers())


def test_runs_wait_for_a_slot_and_cancel_frees_it(site):
    eventually(lambda: site.cluster.problem() is None)
    with site.running(endless()) as (first, _, cancel), site.running(endless()):
        eventually(lambda: len(site.solvers()) == 2)
        assert not workers()
        with (
            site.running(example("promise")) as (third, _, _),
            site.running(example("promise", policy="oldest")) as (fourth, _, _),
        ):
            cancel.set()
            assert isinstance(first.exception(PATIENCE), Cancelled)
            assert third.result(PATIENCE)["objective"] == 3890
            assert fourth.result(PATIENCE)["objective"] == 3575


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
        kept = result.result(PATIENCE)
        assert (kept["stopped"], kept["objective"]) == ("crash", plans[-1]["objective"])


def test_products_are_spread_and_the_plan_is_the_same_when_a_helper_is_killed(site, caplog):
    products = [replenishment_products.pattern(seed) for seed in range(10)]
    document = replenishment_products.request(products, 600, runs=2000)
    with site.running(document) as (result, _, _):
        [host] = eventually(site.solvers)
        [(lender, helper)] = eventually(lambda: _others(site, host))
        eventually(lambda: _is_working(helper))
        lender.process.stop(signal.SIGKILL)
        found = result.result(PATIENCE)
    assert "one helper less" in caplog.text
    assert "stopped" not in found
    assert found["products"] == solved(document)["products"]


def _others(site, host):
    return [pair for pair in site.solvers().items() if pair[0] is not host]


def _is_working(helper):
    """It loads the model's libraries with its first part."""
    return any("scipy" in region.path for region in helper.memory_maps())


def test_subtypes_are_spread_and_their_bounds_add_up(site):
    document = Month(lines=2000).request() | {"options": {"time_limit": 600, "gap": 0.1}}
    with site.running(document) as (result, plans, _):
        eventually(lambda: len(site.solvers()) == 2)
        found = result.result(PATIENCE)
    assert plans[0]["objective"] < found["objective"] <= found["bound"] < 1.15 * found["objective"]


def test_the_memory_limit_holds_on_a_dask_worker(site):
    with pytest.raises(SolveFailed, match="memory limit of 1 MB"):
        site.cluster.solve(parse_request(endless()), memory_limit=2**20)


def test_another_version_is_refused_by_name(site, monkeypatch):
    monkeypatch.setattr("solver_sidecar.__version__", "0.0.1")
    with pytest.raises(SolveFailed, match=r"but the sidecar has perish-solver 0\.0\.1"):
        site.cluster.solve(parse_request(example("promise")))


def test_the_best_plan_outlives_the_scheduler(site, monkeypatch):
    with site.running(endless()) as (result, plans, _):
        eventually(lambda: plans)
        monkeypatch.setattr("solver_sidecar.workers.cluster.scheduler.ANSWER_SECONDS", 1)
        site.dask.scheduler.stop(signal.SIGKILL)
        kept = result.result(PATIENCE)
    assert (kept["status"], kept["stopped"]) == ("feasible", "crash")
    assert "cannot be reached" in site.cluster.problem()


@pytest.mark.parametrize("address", ["scheduler", "http://a:1", "tcp://a:port", "tcp://me@a:1"])
def test_a_bad_address_is_named(address):
    with pytest.raises(BadInput, match="PERISH_DASK_SCHEDULER: should look like"):
        Cluster(address)


def test_without_dask_the_service_loads_and_an_address_says_what_to_install():
    script = (
        "import sys; sys.modules['distributed'] = sys.modules['dask'] = None;"
        "import solver_sidecar.server; from solver_sidecar.cluster import Cluster;"
        "Cluster('127.0.0.1:1')"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.stderr.endswith("install perish-solver[dask]\n")
