"""The entry point of the network search, which picks the method.

1. Plan all levels for mean demand: by the full MIP if the network is small, else by kernel search
   and fix-and-optimise.
2. Where demand is uncertain, tune the lots of the goods that are sold, by simulating order lines.
3. Plan all levels again, for that master production schedule.

Networks that share nothing are solved side by side.
"""

from collections.abc import Callable, Iterator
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

Job = tuple[NetworkRequest, Deadline]
Report = Callable[[Outcome], None]


def search(
    request: NetworkRequest, deadline: Deadline, report: Callable[[Candidate[NetworkPlan]], None]
) -> None:
    def send(outcome: Outcome) -> None:
        profit, gap = check(request, outcome.plan)["objective"], outcome.gap
        bound = None if gap is None else profit + gap
        optimal = gap is not None and gap <= OPTIMALITY_GAP * max(abs(profit), 1)
        report(Candidate(outcome.plan, profit, bound, optimal, solved_by=outcome.solved_by))

    deadline = deadline.share(1 - PARAMS.finish_share)
    parts = independent_parts(request) or [request]
    sizes = [(len(part.sources) + 1) * request.periods for part in parts]
    if sum(sizes[1:]) > PARAMS.max_size_one_process:
        workers = min(parallel.available_workers(), len(parts))
        jobs = _jobs(parts, sizes, deadline, workers)
        send(joined(parallel.gather(_solve, jobs, cores=workers)))
        return
    # The small ones go first, so that each plan of the largest can be reported.
    jobs = _jobs(parts[::-1], sizes[::-1], deadline, workers=1)
    done = [_solve(next(jobs)) for _ in parts[1:]]
    send(joined([*done, _solve(next(jobs), lambda outcome: send(joined([*done, outcome])))]))


def _jobs(
    parts: list[NetworkRequest], sizes: list[int], deadline: Deadline, workers: int
) -> Iterator[Job]:
    """Each part gets its share of the time that is left when its turn comes."""
    left = sum(sizes)
    for part, size in zip(parts, sizes, strict=True):
        yield part, deadline.share(min(max(workers * size / left, PARAMS.min_part_share), 1))
        left -= size


def _solve(job: Job, report: Report | None = None) -> Outcome:
    request, deadline = job
    network = Network(request)
    optimiser = Optimiser(network, mean_needs(network), deadline)
    if network.simulated:
        return _plan_for_uncertainty(optimiser, deadline, report)
    throttle = Throttle(PARAMS.report_share)

    def outcome() -> Outcome:
        return Outcome(optimiser.plan, optimiser.gap, optimiser.solved_by)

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
    optimiser.construct(deadline, PARAMS.subproblem_gap)  # Any rest.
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
        return Outcome(tuning.with_estimates(first), None, first.solved_by)
    first.construct(deadline.share(PARAMS.first_plan_share), PARAMS.untuned_gap)
    first.construct(deadline.share(PARAMS.construction_share), PARAMS.untuned_gap)  # Any rest.
    untuned = Outcome(tuning.with_estimates(first))
    if report:
        report(untuned)
    scheduled = tuning.scheduled_needs(network, first.best, deadline.share(PARAMS.tuning_share))
    if deadline.passed:
        return untuned
    second = Optimiser(network, first.needs | scheduled, deadline)
    _optimise(second, deadline.share(1 - PARAMS.finish_share), on_step=lambda: None)
    tuned = Outcome(tuning.with_estimates(second))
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
