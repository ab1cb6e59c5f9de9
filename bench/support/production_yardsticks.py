"""What the search is measured against: the Pyomo model in one piece, on HiGHS."""

from bench.support.command import Document
from bench.support.yardstick import given_request, measure
from solver_sidecar.production import one_piece
from solver_sidecar.production.best import Best
from solver_sidecar.production.schema import ProductionPlan, ProductionRequest
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.incumbent import Candidate
from solver_sidecar.workers.worker import checked_result


def in_one_piece(document: Document) -> tuple[float | None, dict[str, float]]:
    """The best profit within the time that the command is allowed, and what it took."""
    return measure(__name__, document)


def main() -> None:
    request = ProductionRequest.model_validate(given_request())
    deadline = Deadline.after(request.options.time_limit)

    def show(found: Candidate[ProductionPlan]) -> None:
        print(checked_result(request, found)["objective"], flush=True)

    best = Best(request, show)
    one_piece.solve(request, best, deadline)
    best.publish(now=True)


if __name__ == "__main__":
    main()
