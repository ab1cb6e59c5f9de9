"""The inside of a worker process: search, check each better plan, and send it to the parent."""

import math
from multiprocessing.connection import Connection
from typing import Any

from solver_sidecar.errors import CheckFailed, SolveFailed
from solver_sidecar.formats.schema import FORMAT, Request
from solver_sidecar.registry import MODELS
from solver_sidecar.solving import processes
from solver_sidecar.solving.incumbent import Candidate

Result = dict[str, Any]


def work(parent: Connection) -> None:
    """Receive a request and its deadline.

    Send results, each better than the last, then `None`, a `SolveFailed` or a `MemoryError`.
    """
    processes.start_process_group()
    processes.leave_control_to_parent()
    request, deadline = parent.recv()
    try:
        MODELS[request.model].search(
            request, deadline, lambda candidate: parent.send(checked_result(request, candidate))
        )
    except CheckFailed as error:
        parent.send(SolveFailed(f"The plan failed its check: {error}"))
    except SolveFailed as error:
        parent.send(error)
    except MemoryError:
        parent.send(MemoryError())
    except Exception as error:
        parent.send(SolveFailed(f"The solver failed: {type(error).__name__}: {error}"))
        raise
    else:
        parent.send(None)


def checked_result(request: Request, candidate: Candidate[Any]) -> Result:
    """A checker that simulates also gives a `tolerance`, as its objective is an estimate."""
    fields = MODELS[request.model].check(request, candidate.plan)
    tolerance = fields.pop("tolerance", 0.0) + 1e-3
    objective = fields["objective"]
    if not math.isclose(objective, candidate.objective, rel_tol=1e-6, abs_tol=tolerance):
        raise CheckFailed(f"it is worth {objective}, not {candidate.objective}")
    status = "optimal" if candidate.optimal else "feasible"
    outcome = {"status": status, "solved_by": candidate.solved_by}
    return empty_result(request) | outcome | {"bound": _bound(candidate, objective)} | fields


def _bound(candidate: Candidate[Any], objective: float) -> float | None:
    """Keep the bound on its side of the checked objective: above a profit, below a cost."""
    if candidate.bound is None:
        return None
    if candidate.bound == candidate.objective:
        return objective
    outermost = max if candidate.bound > candidate.objective else min
    return outermost(candidate.bound, objective)


def empty_result(request: Request) -> Result:
    return {
        "format": FORMAT,
        "model": request.model,
        "status": "no_solution",
        "solved_by": None,
        "objective": None,
        "bound": None,
        "seconds": 0.0,
    }
