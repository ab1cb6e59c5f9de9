"""The runs that the service has accepted and not yet delivered.

They live in memory only: Odoo sends again any run that the sidecar does not know. A run is known
by its database and its key together, and each database has its own queue limit.
"""

import json
import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import Literal, get_args

from solver_sidecar.errors import Cancelled, DeliveryFailed, QueueFull, SolveFailed
from solver_sidecar.formats.schema import FORMAT, Request
from solver_sidecar.service.monitoring import Metrics
from solver_sidecar.service.settings import Database, Settings
from solver_sidecar.workers.worker import Result

LAST_DELIVERY_SECONDS = 5.0

State = Literal["queued", "solving", "delivering"]
Solve = Callable[..., Result]
Deliver = Callable[[Database, str, str], bool]
Wait = Callable[[str, threading.Event], None]

log = logging.getLogger(__name__)


@dataclass
class Run:
    database: Database
    key: str
    name: str
    request: Request
    state: State = "queued"
    best: Result | None = None
    accepted: float = field(default_factory=time.monotonic)
    cancel: threading.Event = field(default_factory=threading.Event)

    def note_progress(self, result: Result) -> None:
        """Keep the totals only: a plan's rows can run to megabytes."""
        self.best = {name: v for name, v in result.items() if not isinstance(v, list | dict)}

    def log(self, event: str, level: int = logging.INFO, trace: bool = False) -> None:
        log.log(level, "%s run %s: %s", self.database.label, self.name, event, exc_info=trace)


class Runs:
    def __init__(
        self, settings: Settings, solve: Solve, deliver: Deliver, wait: Wait | None = None
    ) -> None:
        """`wait(model, cancel)` keeps a run in the queue until its model can be solved."""
        self.metrics = Metrics()
        self._settings = settings
        self._solve = solve
        self._deliver = deliver
        self._wait = wait
        self._supervisors = ThreadPoolExecutor(settings.workers, thread_name_prefix="supervisor")
        self._held: dict[Database, dict[str, Run]] = {db: {} for db in settings.databases}
        self._change = threading.Condition()
        for database in settings.databases:
            for state in get_args(State):
                count = partial(self._count, database, state)
                self.metrics.held.labels(database.label, state).set_function(count)

    def submit(self, run: Run) -> Run:
        """Queue a run, unless its key is already known."""
        with self._change:
            held = self._held[run.database]
            if run.key not in held:
                if len(held) >= self._settings.queue:
                    raise QueueFull(f"The sidecar's queue of {len(held)} runs is full.")
                held[run.key] = run
                run.log("queued")
                self._supervisors.submit(self._work_on, run)
            return held[run.key]

    def find(self, database: Database, key: str) -> Run | None:
        return self._held[database].get(key)

    def cancel(self, run: Run) -> None:
        if self._forget(run):
            run.cancel.set()
            run.log("cancelled")

    def close(self) -> None:
        """Stop every solve, and give results that are on their way a moment to arrive."""
        for run in self._all():
            if run.state != "delivering":
                self.cancel(run)
        self._supervisors.shutdown()
        with self._change:
            self._change.wait_for(lambda: not self._all(), LAST_DELIVERY_SECONDS)

    def _all(self) -> list[Run]:
        with self._change:
            return [run for held in self._held.values() for run in held.values()]

    def _count(self, database: Database, state: State) -> int:
        return sum(run.database == database and run.state == state for run in self._all())

    def _forget(self, run: Run) -> bool:
        with self._change:
            # The key may have been cancelled and sent again meanwhile.
            if self.find(run.database, run.key) is not run:
                return False
            del self._held[run.database][run.key]
            self._change.notify_all()
            return True

    def _work_on(self, run: Run) -> None:
        if self._wait:
            self._wait(run.request.model, run.cancel)
        if run.cancel.is_set():
            return
        label, model = run.database.label, run.request.model
        self.metrics.waiting.labels(label).observe(time.monotonic() - run.accepted)
        run.state = "solving"
        run.log(f"solving a {model} request")
        with self.metrics.solving.labels(label, model).time():
            outcome, payload = self._solve_run(run)
        self.metrics.ended.labels(label, model, outcome).inc()
        if payload:
            run.state = "delivering"
            # Waiting for Odoo must not hold up the next run.
            threading.Thread(
                target=self._deliver_and_forget, args=(run, payload), daemon=True
            ).start()

    def _solve_run(self, run: Run) -> tuple[str, str | None]:
        """How the solve ended, and what Odoo is to be told."""
        try:
            result = self._solve(
                run.request,
                cancel=run.cancel,
                on_progress=run.note_progress,
                memory_limit=self._settings.memory_limit,
            )
            payload = json.dumps(result, allow_nan=False)
        except Cancelled:
            return "cancelled", None
        except SolveFailed as error:
            run.log(str(error), logging.ERROR)
            return "failed", _failure(str(error))
        except Exception as error:  # noqa: BLE001 - logged with its trace, and told to Odoo
            run.log("failed", logging.ERROR, trace=True)
            return "failed", _failure(f"The sidecar failed: {type(error).__name__}: {error}")
        outcome = f"stopped_{result['stopped']}" if "stopped" in result else result["status"]
        run.log(f"{outcome} after {result['seconds']:.1f} s")
        return outcome, payload

    def _deliver_and_forget(self, run: Run, payload: str) -> None:
        deliveries = partial(self.metrics.deliveries.labels, run.database.label)
        try:
            if not run.cancel.is_set():
                taken = self._deliver(run.database, run.key, payload)
                run.log("delivered" if taken else "no longer wanted")
                deliveries("taken" if taken else "unwanted").inc()
        except DeliveryFailed as error:
            run.log(f"not delivered: {error}", logging.ERROR)
            deliveries("failed").inc()
        finally:
            self._forget(run)


def _failure(cause: str) -> str:
    return json.dumps({"format": FORMAT, "error": cause})
