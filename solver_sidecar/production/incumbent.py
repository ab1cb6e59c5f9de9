"""The incumbent of a production search: its best plan and bound, shared by all its threads."""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import isfinite

from solver_sidecar.formats.schema import ZERO_TOLERANCE, SolvedBy
from solver_sidecar.production.lot_model import LotModel
from solver_sidecar.production.params import PARAMS
from solver_sidecar.production.schema import ProductionPlan, ProductionRequest
from solver_sidecar.production.surplus import without_surplus
from solver_sidecar.production.valuation import misses_firm_demand, priority_demand, revalue, score
from solver_sidecar.solving.deadline import Deadline, Throttle
from solver_sidecar.solving.incumbent import Candidate, Incumbent


class SharedIncumbent(Incumbent[ProductionPlan]):
    """Checking and sending a large plan is slow, so changes are reported only by `publish`."""

    def __init__(
        self, request: ProductionRequest, report: Callable[[Candidate[ProductionPlan]], None]
    ) -> None:
        self._request, self._send = request, report
        self._lock = threading.RLock()
        self._throttle = Throttle(PARAMS.report_share)
        self._unsent: Candidate[ProductionPlan] | None = None
        self.max_served = sum(priority_demand(product) for product in request.products)
        idle = revalue(request, ProductionPlan([], []))
        super().__init__(idle, partial(score, request), self._note)
        self.publish()

    @property
    def served(self) -> float:
        """The priority demand that the plan serves."""
        return self.score[0]

    @property
    def serves_all_it_can(self) -> bool:
        return self.served >= self.max_served * (1 - ZERO_TOLERANCE) - ZERO_TOLERANCE

    @property
    def good_enough(self) -> bool:
        return self.serves_all_it_can and self.within(self._request.options.gap)

    def offer(self, plan: ProductionPlan, solved_by: SolvedBy = "heuristic") -> None:
        """Keep a plan if it is better. Its runs must be feasible; its sales are only targets."""
        plan = revalue(self._request, plan)
        trimmed = without_surplus(self._request, plan)
        if set(trimmed.runs) != set(plan.runs):
            plan = revalue(self._request, trimmed)
        with self._lock:
            super().offer(plan, solved_by)
            # The search starts from the empty plan, which the MIP may find to be the best.
            empty = solved_by == "mip" and not plan.runs and not self.plan.runs
            if empty and self.solved_by != solved_by:
                self.solved_by = solved_by
                self._note(replace(self._latest, solved_by=solved_by))

    def polish(
        self, plan: ProductionPlan, deadline: Deadline, solved_by: SolvedBy = "heuristic"
    ) -> ProductionPlan | None:
        """Fix a plan's setups, optimise its quantities by LP, and offer and return the result."""
        plan = revalue(self._request, plan)
        model, served = LotModel(self._request, plan), self.max_served
        if misses_firm_demand(self._request, plan, served):
            served = model.program.maximise(deadline, goal=model.firm_served).bound or 0
        model.serve_at_least(served)
        if (values := model.program.maximise(deadline).values) is None:
            return None
        self.offer(polished := model.solution(values), solved_by)
        return polished

    def limit_served(self, bound: float | None) -> None:
        if bound is not None:
            self.max_served = min(self.max_served, bound)

    def tighten(self, bound: float | None) -> None:
        with self._lock:
            super().tighten(bound if bound is not None and isfinite(bound) else None)

    def publish(self, *, now: bool = False) -> None:
        """Report what has changed. Only the search's own thread may call this."""
        if self._unsent and (now or self._throttle.due):
            with self._lock:
                found, self._unsent = self._unsent, None
                optimal = found.optimal and self.serves_all_it_can
            with self._throttle:
                self._send(replace(found, optimal=optimal))

    def _note(self, candidate: Candidate[ProductionPlan]) -> None:
        self._latest = self._unsent = candidate
