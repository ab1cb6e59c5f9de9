"""The entry point of the network search, which picks the method.

1. Plan all levels for mean demand: by the full MIP if the network is small, else by kernel search
   and fix-and-optimise.
2. Where demand is uncertain, tune the lots of the goods that are sold, by simulating order lines.
3. Plan all levels again, for that master production schedule.

Networks that share nothing are solved side by side.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial

from solver_sidecar.formats.schema import OPTIMALITY_GAP
from solver_sidecar.network.checker import check
from solver_sidecar.network.decomposition import independent_parts, joined
from solver_sidecar.network.graph import Network
from solver_sidecar.network.mip.fix_and_optimise import Optimiser
from solver_sidecar.network.mip.solution import SAME_QUANTITY, draft_key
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
    if network.simulated:
        return _plan_for_uncertainty(network, deadline, report)
    optimiser = Optimiser(network, mean_needs(network), deadline)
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
        optimiser.solve_full_mip(deadline, nodes=None)
        return
    optimiser.construct(deadline.share(PARAMS.construction_share), PARAMS.subproblem_gap)
    on_step()
    optimiser.construct(deadline, PARAMS.subproblem_gap)  # Families that ran out of time.
    try_full_mip = method == "auto" and optimiser.is_small
    share = deadline.share(PARAMS.full_mip_share)
    if not (try_full_mip and optimiser.solve_full_mip(share, PARAMS.full_mip_nodes)):
        optimiser.improve(deadline, on_step)


def _plan_for_uncertainty(network: Network, deadline: Deadline, report: Report | None) -> Outcome:
    # Imported here, so that a plan for certain demand need not wait for Numba.
    from solver_sidecar.network.heuristic import tuning

    is_mip = network.request.options.method == "mip"
    first = Optimiser(
        network if is_mip else network.holding_drafts(), mean_needs(network), deadline
    )
    if is_mip:
        first.solve_full_mip(deadline.share(PARAMS.setups_share), nodes=None)
        return Outcome(tuning.with_estimates(first), None, first.solved_by)
    first.construct(deadline.share(PARAMS.first_plan_share), PARAMS.untuned_gap)
    # Again, for the families that ran out of time.
    first.construct(deadline.share(PARAMS.construction_share), PARAMS.untuned_gap)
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


def _rank(network: Network, outcome: Outcome) -> tuple[float, float, float]:
    """Pins, firm demand, then profit, with a bonus for each kept draft that outweighs noise."""
    result = check(network.request, outcome.plan)
    missed = sum(row["quantity"] for row in result["shortages"] if row["firm"] is not None)
    profit, totals = result["objective"], defaultdict[tuple[str, int, str], float](float)
    for lot, quantity in outcome.plan.lots.items():
        totals[key := draft_key(lot)] += quantity
        if abs(totals[key] - network.drafts.get(key, 0.0)) < SAME_QUANTITY:
            value = network.costs[network.arcs[lot].source.product].value
            profit += network.request.min_gain + PARAMS.search_noise * totals[key] * value
    of_pins = sum(row["quantity"] for row in result["missed_pins"])
    return -round(of_pins, 3), -round(missed, 3), profit
