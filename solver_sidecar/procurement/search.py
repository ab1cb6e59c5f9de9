"""Finds a procurement plan.

1. Buy for the requirements alone, so that there is always a plan.
2. Plan for mean demand, which is the yardstick of the saving.
3. On each core: find timetables of setups and orders, and refine the best of them into a plan.
4. Choose among the plans on scenarios that none was fitted to.
5. Where the scenarios are listed, give the time that is left to the whole model, for a proof.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from solver_sidecar.formats.schema import OPTIMALITY_GAP
from solver_sidecar.procurement.buying import buy
from solver_sidecar.procurement.effort import Effort
from solver_sidecar.procurement.recourse import Recourse
from solver_sidecar.procurement.refining import Refinement
from solver_sidecar.procurement.scenarios import FRESH_SCENARIOS, Demand, Sample
from solver_sidecar.procurement.schema import ProcurementPlan, ProcurementRequest
from solver_sidecar.procurement.tables import Decisions, Tables
from solver_sidecar.procurement.timetable import TimetableSearch
from solver_sidecar.solving import parallel
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.incumbent import Candidate

Report = Callable[[Candidate[ProcurementPlan]], None]

# Each is a share of the time that is left when its step begins.
MOST_FOR_VALUATION = 0.3
SHARE_FOR_THE_MEAN = 0.06
SHARE_BEFORE_A_PROOF = 0.4
SHARE_BEFORE_JUDGING = 0.96
SHARE_FOR_TIMETABLES = 0.5
SHARE_FOR_RIVALS = 0.65

CLAIMS = 4
MOST_STREAMS = 8
SECONDS_WORTH_HELPERS = 5
SECONDS_FOR_A_RIVAL = 1.5
"""For each rival timetable, in times the seconds that valuing a thousand scenarios takes."""
LARGEST_EXACT_MODEL = 200_000
"""In pairs of periods, over all products and scenarios."""


def search(request: ProcurementRequest, deadline: Deadline, report: Report) -> None:
    tables, demand = Tables(request), Demand(request)
    effort, announce = Effort(tables, deadline), partial(_announce, tables, demand, report)
    idle = Decisions(np.zeros_like(tables.makeable), buy(tables, tables.firm))
    announce(idle, Deadline.after(0))
    valuation = 2 * effort.valuation_seconds(
        len(demand.listed) if demand.listed else FRESH_SCENARIOS
    )
    until = deadline.later(-min(valuation, MOST_FOR_VALUATION * deadline.remaining))

    for_the_mean = None
    if not demand.known:
        for_the_mean = _plan_for_the_mean(tables, demand, effort, until.share(SHARE_FOR_THE_MEAN))
        announce(for_the_mean, Deadline.after(0))
    provable = demand.listed and demand.listed.demand.size * tables.periods <= LARGEST_EXACT_MODEL
    exploring = until.share(SHARE_BEFORE_A_PROOF if provable else SHARE_BEFORE_JUDGING)
    alone = effort.small or exploring.remaining < SECONDS_WORTH_HELPERS
    count = 1 if alone else min(parallel.available_workers(), MOST_STREAMS, effort.most_cores)
    explore = partial(_explore, request, effort, exploring)
    plans = [plan for plan in parallel.gather(explore, range(1, 1 + count), cores=count) if plan]
    judge = Recourse(tables, tables.scaled(demand.spread_out(effort.for_timetables, 0)))
    best = min(_best_of(tables, demand, effort, plans), for_the_mean or idle, idle, key=judge.cost)
    announce(best, deadline, for_the_mean)
    if provable and not until.passed:
        from solver_sidecar.procurement.exact import solve_exactly  # Pyomo is slow to import.

        found, bound = solve_exactly(tables, judge.sample, best, until, request.options.gap)
        announce(min(best, found, key=judge.cost), deadline, for_the_mean, bound)


def _plan_for_the_mean(
    tables: Tables, demand: Demand, effort: Effort, deadline: Deadline
) -> Decisions:
    sample = tables.scaled(demand.average())
    random = np.random.default_rng(tables.request.options.seed)
    timetables = TimetableSearch(tables, sample, random).run(
        effort.patience // 4, deadline.share(0.7)
    )
    refinement = Refinement(Recourse(tables, sample), timetables[0], deadline.share(0.5))
    refinement.finish(random, deadline, sample_is_all=True)
    return refinement.plan


def _explore(
    request: ProcurementRequest, effort: Effort, deadline: Deadline, stream: int
) -> Decisions | None:
    """One core's search, on scenarios of its own."""
    if stream > 1 and deadline.passed:
        return None  # Its helper was lost, or never came.
    tables, demand = Tables(request), Demand(request)
    random = np.random.default_rng([request.options.seed, stream])

    def draw(count: int) -> Sample:
        return tables.scaled(demand.spread_out(count, int(random.integers(1, 2**31))))

    timetables = TimetableSearch(tables, draw(effort.for_timetables), random).run(
        effort.patience, deadline.share(SHARE_FOR_TIMETABLES)
    )
    recourse, pool = Recourse(tables, draw(effort.for_refining)), draw(effort.for_gradients)
    racing, refinements = deadline.share(SHARE_FOR_RIVALS), []
    affordable = racing.remaining / (SECONDS_FOR_A_RIVAL * effort.valuation_seconds(1000))
    rivals = timetables[: max(1, min(effort.rivals, int(affordable)))]
    for done, timetable in enumerate(rivals):
        until = racing.share(1 / (len(rivals) - done))
        refinements.append(Refinement(recourse, timetable, until.share(0.3)))
        if not demand.listed:
            refinements[-1].size_by_gradient(pool, until)
    best = min(refinements, key=lambda refinement: refinement.cost)
    best.finish(random, deadline, sample_is_all=demand.listed is not None)
    return best.plan


def _best_of(tables: Tables, demand: Demand, effort: Effort, plans: list[Decisions]) -> Decisions:
    if len(plans) == 1:
        return plans[0]
    judge = Recourse(tables, tables.scaled(demand.spread_out(effort.for_judging, 0)))
    return min(plans, key=judge.cost)


def _announce(
    tables: Tables,
    demand: Demand,
    report: Report,
    plan: Decisions,
    value_until: Deadline,
    for_the_mean: Decisions | None = None,
    bound: float | None = None,
) -> None:
    sample, money = tables.scaled(demand.fresh(CLAIMS)), tables.units.money
    costs = (Recourse(tables, sample).respond(plan).costs + tables.early_cost(plan)) * money
    cost = float(sample.mean(costs))
    # A bound that a real plan beats by more than rounding has proved nothing.
    credible = bound is not None and bound * money <= cost * (1 + OPTIMALITY_GAP) + 1e-6 * money
    bound = min(cost, bound * money) if bound is not None and credible else None
    optimal = bound is not None and cost - bound <= OPTIMALITY_GAP * cost + 1e-6 * money
    yardstick = tables.commitments(for_the_mean) if for_the_mean else None
    found = ProcurementPlan(tables.commitments(plan), costs.tolist(), value_until, yardstick)
    report(Candidate(found, cost, bound, optimal))
