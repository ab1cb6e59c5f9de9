"""The best plan of a production search, which all its threads offer to."""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import isfinite

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.production.lot_model import LotModel
from solver_sidecar.production.schema import ProductionPlan, ProductionRequest
from solver_sidecar.production.surplus import without_surplus
from solver_sidecar.production.valuation import firm_first, misses_firm_demand, revalue, score
from solver_sidecar.solving.deadline import Deadline, Throttle
from solver_sidecar.solving.incumbent import Candidate, Incumbent

SHARE_FOR_REPORTS = 0.1


class Best:
    """Checking and sending a large plan takes a while, so a report may wait for `publish`."""

    def __init__(
        self, request: ProductionRequest, report: Callable[[Candidate[ProductionPlan]], None]
    ) -> None:
        self._request, self._report = request, report
        self._lock = threading.RLock()
        self._pace = Throttle(SHARE_FOR_REPORTS)
        self._unsent: Candidate[ProductionPlan] | None = None
        self._most_served = sum(firm_first(product) for product in request.products)
        idle = revalue(request, ProductionPlan([], []))
        self._incumbent = Incumbent(idle, partial(score, request), self._note)
        self.publish()

    @property
    def plan(self) -> ProductionPlan:
        return self._incumbent.plan

    @property
    def profit(self) -> float:
        return self._incumbent.profit

    @property
    def served(self) -> float:
        """The firm demand served that comes before profit."""
        return self._incumbent.score[0]

    @property
    def serves_all_it_can(self) -> bool:
        return self.served >= self._most_served * (1 - ZERO_TOLERANCE) - ZERO_TOLERANCE

    @property
    def good_enough(self) -> bool:
        return self.serves_all_it_can and self._incumbent.within(self._request.options.gap)

    def offer(self, plan: ProductionPlan) -> None:
        """Take sound runs, with sales that need be no more than wishes."""
        plan = revalue(self._request, plan)
        lean = without_surplus(self._request, plan)
        if set(lean.runs) != set(plan.runs):
            plan = revalue(self._request, lean)
        with self._lock:
            self._incumbent.offer(plan)

    def polish(self, plan: ProductionPlan, deadline: Deadline) -> ProductionPlan | None:
        """Offer the best quantities for a plan's setups, and return them if time allowed."""
        plan = revalue(self._request, plan)
        model, served = LotModel(self._request, plan), self._most_served
        if misses_firm_demand(self._request, plan, served):
            served = model.program.maximise(deadline, goal=model.firm_served).bound or 0
        model.serve_at_least(served)
        if (values := model.program.maximise(deadline).values) is None:
            return None
        self.offer(polished := model.solution(values))
        return polished

    def limit_served(self, bound: float | None) -> None:
        if bound is not None:
            self._most_served = min(self._most_served, bound)

    def tighten(self, bound: float | None) -> None:
        with self._lock:
            self._incumbent.tighten(bound if bound is not None and isfinite(bound) else None)

    def publish(self, *, now: bool = False) -> None:
        """Report what has changed. Only the search's own thread may call this."""
        if self._unsent and (now or self._pace.due):
            with self._lock:
                found, self._unsent = self._unsent, None
                optimal = found.optimal and self.serves_all_it_can
            with self._pace:
                self._report(replace(found, optimal=optimal))

    def _note(self, candidate: Candidate[ProductionPlan]) -> None:
        self._unsent = candidate
