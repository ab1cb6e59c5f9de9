"""Kernels are compiled outside the time of any run."""

import json
import queue
import signal
import subprocess
import sys
import threading
from contextlib import closing

import pytest
from typer.testing import CliRunner

from bench.support.production_requests import Plant
from bench.support.promise_requests import Month
from solver_sidecar import cli
from solver_sidecar.reading import parse_request
from solver_sidecar.service.queue import Run, Runs
from solver_sidecar.service.settings import Database, Settings
from solver_sidecar.solving import kernel_cache
from solver_sidecar.workers import kernels

from .support import HANG_SECONDS, NO_HURRY, ROOT, endless, example

ANNEAL_ONCE = """
import json, sys
from solver_sidecar.production.heuristic.annealing import SolutionPool
from solver_sidecar.solving import kernel_cache
from tests.sidecar.support import parse_request, solved

plant, month = json.load(sys.stdin)
with kernel_cache.required():
    pool = SolutionPool(parse_request(plant), [])
    pool.annealer(0).reanneal_subproblem()
    print(bool(pool.new_plan().runs), solved(month)["solved_by"])
"""


@pytest.fixture
def cold_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return tmp_path


def solve_command(document):
    done = CliRunner().invoke(cli.app, ["solve", "-"], input=json.dumps(document))
    assert done.exit_code == 0, done.output
    return done


def test_after_compiling_a_search_finds_every_kernel_in_the_cache():
    with closing(kernels.Compilation(kernels.MODELS_WITH_KERNELS)) as compilation:
        for model in kernels.MODELS_WITH_KERNELS:
            compilation.wait(model)
    month = Month(lines=400).request() | {"options": {"method": "heuristic", "gap": 0.06}}
    requests = json.dumps([Plant(products=4, periods=7).request(), month])
    command = [sys.executable, "-c", ANNEAL_ONCE]
    output = subprocess.check_output(command, input=requests, cwd=ROOT, text=True)
    assert output == "True heuristic\n"


def test_a_stamp_holds_until_the_cache_changes(cold_cache):
    compiled = cold_cache / "anneal.nbi"
    compiled.touch()
    assert kernels.uncompiled_models() == kernels.MODELS_WITH_KERNELS
    kernel_cache.stamp("solver_sidecar.promise")
    assert set(kernels.MODELS_WITH_KERNELS) - set(kernels.uncompiled_models()) == {"promise"}
    compiled.unlink()
    assert "promise" in kernels.uncompiled_models()


def test_the_command_compiles_a_missing_kernel_and_then_starts_the_time_limit(
    cold_cache, monkeypatch
):
    """The first search is real, and only the miss of the cache can end it."""
    events = []

    class Compilation:
        def __init__(self, models):
            events.append(models)
            monkeypatch.setattr(cli.supervisor, "solve", solve_again)

        def wait(self, model):
            events.append(f"waited for {model}")

        def close(self):
            pass

    def solve_again(request, on_progress, started=None):
        kernel_cache.raise_if_required()
        events.append(f"started {started or 'anew'}")
        return {"objective": 1}

    monkeypatch.setattr(kernels, "Compilation", Compilation)
    done = solve_command(endless() | {"options": {"method": "heuristic", "time_limit": NO_HURRY}})
    assert events == [["production"], "waited for production", "started anew"]
    assert "Compiling" in done.stderr
    assert not list(cold_cache.rglob("*.nbc"))


def test_the_command_compiles_nothing_for_a_request_that_needs_no_kernel(cold_cache):
    done = solve_command(example("promise", options={"time_limit": NO_HURRY}))
    assert json.loads(done.stdout)["status"] == "optimal"
    assert not list(cold_cache.iterdir())


def test_a_run_stays_queued_until_its_kernel_is_compiled():
    database = Database("packer", "http://odoo.invalid", "packer", "secret", password="password")
    waiting, compiled, delivered = queue.Queue(), threading.Event(), queue.Queue()

    def wait(model, cancel):
        waiting.put(model)
        compiled.wait(HANG_SECONDS)

    def solve(request, **_):
        return {"status": "optimal", "seconds": 0, "compiled": compiled.is_set()}

    runs = Runs(Settings((database,)), solve, lambda *call: delivered.put(call[2]), wait)
    with closing(runs):
        run = runs.submit(Run(database, "key", "name", parse_request(example("promise"))))
        assert (waiting.get(timeout=HANG_SECONDS), run.state) == ("promise", "queued")
        compiled.set()
        assert json.loads(delivered.get(timeout=HANG_SECONDS))["compiled"]


def test_a_cancelled_run_and_a_model_without_kernels_do_not_wait(cold_cache):
    cancel = threading.Event()
    cancel.set()
    with closing(kernels.Compilation(["production"])) as compilation:
        compilation._process.send_signal(signal.SIGSTOP)
        compilation.wait("forecast")
        compilation.wait("production", cancel)
        assert not compilation._give_up.passed


def test_runs_go_ahead_when_compiling_fails(caplog):
    with closing(kernels.Compilation(["forecast"])) as compilation:
        compilation.wait("forecast")
    assert "Compiling has failed" in caplog.text
