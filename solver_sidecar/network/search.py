"""The entry point of the network search, which picks the method.

1. Plan all levels for mean demand: by the full MIP if the network is small, else by kernel search
   and fix-and-optimise.
2. Where demand is uncertain, tune the lots of the goods that are sold, by simulating order lines.
3. Plan all levels again, for that master production schedule.

Networks that share nothing are solved side by side.
"""

from collections.abc import Callable
from functools import partial

from solver_sidecar.formats.schema import OPTIMALITY_GAP, ZERO_TOLERANCE
from solver_sidecar.network.checker import check
from solver_sidecar.network.decomposition import independent_parts, joined
from solver_sidecar.network.graph import Network
from solver_sidecar.network.mip.fix_and_optimise import Optimiser
from solver_sidecar.network.needs import mean_needs
from solver_sidecar.network.params import PARAMS
from solver_sidecar.network.plan import NetworkPlan, Outcome
from solver_sidecar.network.schema import NetworkRequest
from solver_sidecar.solving import parallel
from solver_sidecar.solving.deadline import Deadline, Throttle
from solver_sidecar.solving.incumbent import Candidate

Report = Callable[[Outcome], None]


def search(
    request: NetworkRequest, deadline: Deadline, report: Callable[[Candidate[NetworkPlan]], None]
) -> None:
    def send(outcome: Outcome) -> None:
        profit, gap = check(request, outcome.plan)["objective"], outcome.gap
        bound = None if gap is None else profit + gap
        optimal = gap is not None and gap <= OPTIMALITY_GAP * max(abs(profit), 1)
        report(Candidate(outcome.plan, profit, bound, optimal, solved_by=outcome.solved_by))

    parts = independent_parts(request)
    deadline = deadline.share(1 - PARAMS.finish_share)
    if len(parts) == 1:
        send(_solve((request, deadline), send))
        return
    is_quick = len(request.sources) * request.periods <= PARAMS.max_size_one_process
    workers = 1 if is_quick else min(parallel.available_workers(), len(parts))

    def with_deadline(position: int) -> tuple[NetworkRequest, Deadline]:
        sizes = [len(part.sources) + 1 for part in parts[position:]]
        return parts[position], deadline.share(min(workers * sizes[0] / sum(sizes), 1))

    send(joined(parallel.gather(_solve, map(with_deadline, range(len(parts))), cores=workers)))


def _solve(job: tuple[NetworkRequest, Deadline], report: Report | None = None) -> Outcome:
    request, deadline = job
    network = Network(request)
    optimiser = Optimiser(network, mean_needs(network), deadline)
    if network.simulated:
        return _plan_for_uncertainty(optimiser, deadline, report)
    throttle = Throttle(PARAMS.report_share)

    def outcome() -> Outcome:
        return Outcome(optimiser.best.plan, optimiser.gap, optimiser.solved_by)

    def report_progress() -> None:
        if report and throttle.due:
            with throttle:
                report(outcome())

    _optimise(optimiser, deadline, report_progress)
    return outcome()


def _optimise(optimiser: Optimiser, deadline: Deadline, on_step: Callable[[], None]) -> None:
    method = optimiser.network.request.options.method
    if method == "mip":
        optimiser.solve_in_one_piece(deadline, nodes=None)
        return
    optimiser.construct(deadline.share(PARAMS.construction_share), PARAMS.subproblem_gap)
    on_step()
    in_one_piece = method == "auto" and optimiser.is_small
    share = deadline.share(PARAMS.one_piece_share)
    if not (in_one_piece and optimiser.solve_in_one_piece(share, PARAMS.one_piece_nodes)):
        optimiser.improve(deadline, on_step)


def _plan_for_uncertainty(first: Optimiser, deadline: Deadline, report: Report | None) -> Outcome:
    # Imported here, so that a plan for certain demand need not wait for Numba.
    from solver_sidecar.network.heuristic import tuning

    network = first.network
    if network.request.options.method == "mip":
        first.solve_in_one_piece(deadline.share(PARAMS.setups_share), nodes=None)
        return Outcome(tuning.with_estimates(network, first.best), None, first.solved_by)
    first.construct(deadline.share(PARAMS.first_plan_share), PARAMS.untuned_gap)
    untuned = Outcome(tuning.with_estimates(network, first.best))
    if report:
        report(untuned)
    scheduled = tuning.scheduled_needs(network, first.best, deadline.share(PARAMS.tuning_share))
    if deadline.passed:
        return untuned
    second = Optimiser(network, first.needs | scheduled, deadline)
    _optimise(second, deadline.share(1 - PARAMS.finish_share), on_step=lambda: None)
    tuned = Outcome(tuning.with_estimates(network, second.best))
    return max(tuned, untuned, key=partial(_rank, network))


def _rank(network: Network, outcome: Outcome) -> tuple[float, float]:
    """Firm demand first, then profit, with what keeping drafts is worth."""
    result, lots = check(network.request, outcome.plan), outcome.plan.lots
    missed = sum(row["quantity"] for row in result["shortages"] if row["firm"] is not None)
    drafts = network.drafts
    kept = sum(
        abs(quantity - drafts.get((lot.source, lot.period, lot.subtype), 0)) < 100 * ZERO_TOLERANCE
        for lot, quantity in lots.items()
    )
    return -round(missed, 3), result["objective"] + kept * network.request.min_gain
