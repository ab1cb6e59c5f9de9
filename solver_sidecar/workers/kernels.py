"""Fills Numba's cache with the models' kernels, so that no run spends its time limit on that.

A kernel is compiled by calling it once on a small input. A new model offers that call as
`heuristic.kernel.compile_kernels`, and is named in `MODELS_WITH_KERNELS`.
"""

import logging
import os
import subprocess
import sys
import threading
from collections.abc import Sequence
from importlib import import_module

from solver_sidecar.production.schema import ProductionRequest
from solver_sidecar.promise.schema import PromiseRequest
from solver_sidecar.registry import MODELS
from solver_sidecar.solving import kernel_cache
from solver_sidecar.solving.deadline import Deadline

MODELS_WITH_KERNELS = ["network", "promise", "production"]
"""In the order in which they are compiled: Odoo's first."""
MAX_WAIT_SECONDS = 300.0  # A compilation that hangs must not hold runs for ever.
POLL_SECONDS = 0.1

log = logging.getLogger(__name__)


class Compilation:
    """Compiles in a process of its own, which can be stopped and gives its memory back."""

    def __init__(self, models: Sequence[str]) -> None:
        self._done = {model: threading.Event() for model in models}
        self._give_up = Deadline.after(MAX_WAIT_SECONDS)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, *models],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        )
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def wait(self, model: str, cancel: threading.Event | None = None) -> None:
        """Until the model's kernels are compiled, if it has any, or the attempt has failed."""
        while model in self._done and not self._done[model].wait(POLL_SECONDS):
            if self._give_up.passed or (cancel and cancel.is_set()):
                return

    def close(self) -> None:
        self._process.kill()
        self._reader.join()

    def _read(self) -> None:
        with self._process as process:
            for line in process.stdout or ():
                if done := self._done.get(line.strip()):
                    done.set()
        if process.returncode > 0:
            log.warning("Compiling has failed, so runs will compile within their time limits.")
        for done in self._done.values():
            done.set()


def uncompiled_models() -> list[str]:
    """Those that may need compiling. It is quick, so a warm cache costs nothing."""
    return [
        name for name in MODELS_WITH_KERNELS if not kernel_cache.is_stamped(MODELS[name].package)
    ]


def compile_kernels(model: str) -> None:
    """Compile in this process whatever the cache lacks."""
    if model == "promise":
        _compile_promise()
    elif model == "production":
        _compile_production()
    else:
        import_module(f"{MODELS[model].package}.heuristic.kernel").compile_kernels()
    kernel_cache.stamp(MODELS[model].package)


def _compile_promise() -> None:
    # Imported here, as below, because the service and the command must not load Numba.
    import numpy as np

    from solver_sidecar.promise.heuristic.annealing import Annealer, Task
    from solver_sidecar.promise.problem import Problem
    from solver_sidecar.promise.tables import Tables

    tables = Tables(Problem(PromiseRequest.model_validate_json(MODELS["promise"].example)))
    free = np.full(len(tables.level), True)
    task = Task(tables, tables.value, np.zeros(len(tables.capacity)), free, ~free)
    Annealer(task, tables.choices({}), np.random.default_rng(0)).run(1, Deadline.after(0))


def _compile_production() -> None:
    from solver_sidecar.production.heuristic.annealing import SolutionPool

    pool = SolutionPool(ProductionRequest.model_validate_json(MODELS["production"].example), [])
    pool.annealer(0).plan(pool.best.made)


if __name__ == "__main__":
    for name in sys.argv[1:]:
        compile_kernels(name)
        print(name, flush=True)
