"""Finds a procurement plan by the method that the request names.

1. Buy for the requirements alone, so that there is always a plan.
2. Solve the expected value problem, against which the saving is measured.
3. Run the heuristic, or under `mip` solve the deterministic equivalent on a sample.
4. Under `auto`, give the time left to the MIP if it is small, and keep the cheaper plan.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solver_sidecar.formats.schema import OPTIMALITY_GAP, SolvedBy
from solver_sidecar.procurement.buying import buy
from solver_sidecar.procurement.effort import Effort
from solver_sidecar.procurement.heuristic import multistart
from solver_sidecar.procurement.params import PARAMS
from solver_sidecar.procurement.recourse import Recourse
from solver_sidecar.procurement.scenarios import VALUATION_SCENARIOS, Demand
from solver_sidecar.procurement.schema import ProcurementPlan, ProcurementRequest
from solver_sidecar.procurement.size import max_mip_scenarios
from solver_sidecar.procurement.tables import FirstStage, Tables
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.incumbent import Candidate

Report = Callable[[Candidate[ProcurementPlan]], None]


def search(request: ProcurementRequest, deadline: Deadline, report: Report) -> None:
    tables, demand = Tables(request.as_planned), Demand(request)
    operated = tables if tables.request is request else Tables(request)
    effort = Effort(tables, deadline)
    run = _Search(tables, operated, demand, effort, deadline, report)
    fallback = FirstStage(np.zeros_like(tables.makeable), buy(tables, tables.requirements))
    run.publish(fallback, "heuristic", final=False)
    scenarios = len(demand.listed) if demand.listed else VALUATION_SCENARIOS
    valuation = 2 * effort.valuation_seconds(scenarios)
    until = deadline.later(-min(valuation, PARAMS.max_valuation_share * deadline.remaining))
    solve = run.by_mip if request.options.method == "mip" else run.by_heuristic
    solve(fallback, until)


@dataclass
class _Search:
    tables: Tables
    operated: Tables  # The same, under the recourse by which a plan is valued.
    demand: Demand
    effort: Effort
    deadline: Deadline
    report: Report
    expected_value_plan: FirstStage | None = None

    def by_heuristic(self, fallback: FirstStage, until: Deadline) -> None:
        tables, demand, effort, request = self.tables, self.demand, self.effort, self.tables.request
        if not demand.deterministic:
            self.expected_value_plan = multistart.solve_expected_value_problem(
                tables, demand, effort, until.share(PARAMS.expected_value_share)
            )
            self.publish(self.expected_value_plan, "heuristic", final=False)
        scenarios = len(demand.listed) if demand.listed else PARAMS.mip_scenarios
        tractable = (demand.listed or effort.small) and scenarios <= max_mip_scenarios(request)
        then_mip = tractable and request.options.method == "auto"
        share = PARAMS.heuristic_share_before_mip if then_mip else PARAMS.heuristic_share
        found = multistart.solve(tables, demand, effort, until.share(share))
        cost = self._cost_on_sample(effort.schedule_scenarios, 0)
        best = min(found, self.expected_value_plan or fallback, fallback, key=cost)
        self.publish(best, "heuristic")
        if then_mip and not until.passed:
            found, bound = self._solve_on_sample(best, until.share(PARAMS.heuristic_share))
            if not demand.listed:  # The MIP has fitted its own sample, so compare on another.
                cost = self._cost_on_sample(effort.selection_scenarios, 1)
            if cost(found) < cost(best) * (1 - PARAMS.min_mip_gain):
                self.publish(found, "mip", bound)
            elif bound is not None:
                self.publish(best, "heuristic", bound)

    def by_mip(self, fallback: FirstStage, until: Deadline) -> None:
        from solver_sidecar.procurement.mip import full_mip

        tables, demand, request = self.tables, self.demand, self.tables.request
        start, gap = fallback, request.options.gap
        if not demand.deterministic:
            step = until.share(PARAMS.mip_expected_value_share)
            start, _ = full_mip.solve(tables, tables.scaled(demand.average()), start, step, gap)
            if start is not fallback:
                self.expected_value_plan = start
                self.publish(start, "mip", final=False)
        found, bound = self._solve_on_sample(start, until)
        self.publish(found, "heuristic" if found is fallback else "mip", bound)

    def _solve_on_sample(
        self, start: FirstStage, until: Deadline
    ) -> tuple[FirstStage, float | None]:
        from solver_sidecar.procurement.mip import full_mip  # Pyomo is slow to import.

        tables, request = self.tables, self.tables.request
        pairs = int(min(PARAMS.mip_scenarios, max_mip_scenarios(request))) // 2
        sample = tables.scaled(self.demand.latin_hypercube(2 * pairs, 0))
        found, bound = full_mip.solve(tables, sample, start, until, request.options.gap)
        # A bound on a sample does not hold for the distribution.
        return found, bound if self.demand.listed else None

    def _cost_on_sample(self, scenarios: int, stream: int) -> Callable[[FirstStage], float]:
        sample = self.tables.scaled(self.demand.latin_hypercube(scenarios, stream))
        return Recourse(self.tables, sample).cost

    def publish(
        self, plan: FirstStage, by: SolvedBy, bound: float | None = None, *, final: bool = True
    ) -> None:
        """Only a plan that may be `final` is valued at length, beside the expected value plan."""
        tables, money = self.operated, self.tables.units.money
        sample = tables.scaled(self.demand.out_of_sample(PARAMS.claimed_scenarios))
        recourse_costs = Recourse(tables, sample).solve_for(plan).costs
        costs = (recourse_costs + tables.first_stage_cost(plan)) * money
        cost, rounding = float(sample.mean(costs)), 1e-6 * money
        # A lower bound above a feasible plan's cost is a numerical error.
        valid = bound is not None and bound * money <= cost * (1 + OPTIMALITY_GAP) + rounding
        bound = min(cost, bound * money) if bound is not None and valid else None
        optimal = bound is not None and cost - bound <= OPTIMALITY_GAP * cost + rounding
        baseline = self.expected_value_plan if final else None
        found = ProcurementPlan(
            tables.commitments(plan),
            costs.tolist(),
            self.deadline if final else Deadline.after(0),
            tables.commitments(baseline) if baseline else None,
        )
        self.report(Candidate(found, cost, bound, optimal, solved_by=by))
