"""Fix-and-optimise: branch and bound on some of the setups, with the rest as in the incumbent.

In: a request and its incumbent. Out, into the incumbent: better plans, and the relaxation's bound.

On a full line, a better plan often differs in the setups of several products at once, and in all
their quantities. Annealing seldom finds such a change, while the facility-location model's
relaxation is tight enough to. Under the picking rule it is not, so those plants are left out.

The first subproblem frees the setups that are fractional in the relaxation (RENS). Three
neighbourhoods then take turns. Each grows while it is solved quickly, and shrinks when it is not.
"""

from collections.abc import Callable
from itertools import cycle

import numpy as np

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.production import goods, plant
from solver_sidecar.production.incumbent import SharedIncumbent
from solver_sidecar.production.lot_model import LotModel
from solver_sidecar.production.lot_sales import Picking
from solver_sidecar.production.params import PARAMS
from solver_sidecar.production.schema import ProductionPlan, ProductionRequest
from solver_sidecar.solving.arrays import BoolArray, FloatArray
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.lp import MIP_OPTIONS, Solution

OPTIONS = MIP_OPTIONS | {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
}
"""A subproblem is small and starts from a good plan, so plain branching is the quickest."""


def improve(
    request: ProductionRequest,
    best: SharedIncumbent,
    served: float,
    deadline: Deadline,
    stop: Callable[[], bool],
) -> bool:
    """Search the plans that serve so much priority demand. Returns whether it has bounded them."""
    scenarios = range(len(request.scenarios))
    shoppers = any(any(goods.demand(request, p, n)) for p in request.products for n in scenarios)
    if shoppers and request.picking == "freshest_first":
        return False
    if plant.size(request) > PARAMS.max_size_fix_and_optimise or stop():
        return False
    search = _FixAndOptimise(request, best, served, deadline, stop)
    if bounded := search.round_relaxation():
        search.search_neighbourhoods()
    return bounded


class _FixAndOptimise:
    def __init__(
        self,
        request: ProductionRequest,
        best: SharedIncumbent,
        served: float,
        deadline: Deadline,
        stop: Callable[[], bool],
    ) -> None:
        self._best, self._served, self._stop = best, served, stop
        self._deadline = deadline.share(PARAMS.fix_and_optimise_share)
        self._seconds = PARAMS.subproblem_share * self._deadline.remaining
        self._rng = np.random.default_rng(request.options.seed)
        self._model = model = LotModel(request, Picking.IGNORED)
        model.serve_at_least(served)
        self._program, self._slots = model.program, list(model.setups)
        self._columns = np.array(list(model.setups.values()))
        self._rows = self._program.add_constraints(np.zeros(len(self._slots)), 1)
        self._program.set_coefficients(self._rows, self._columns)
        self._product = np.unique([slot[1] for slot in self._slots], return_inverse=True)[1]
        self._period = np.array([slot[2] for slot in self._slots])
        self._relaxed = np.zeros(len(self._slots))

    def round_relaxation(self) -> bool:
        """Returns whether the relaxation is solved, and its bound holds for the incumbent."""
        until = self._deadline.share(PARAMS.simplex_share)
        result = self._program.maximise(until, options={"solve_relaxation": True})
        if result.values is None or not result.proven:
            return False
        self._relaxed = np.array(result.values)[self._columns]
        rounded = self._relaxed.round()
        self._offer(self._solve(rounded, abs(self._relaxed - rounded) > ZERO_TOLERANCE))
        if self._serves_enough:
            self._best.tighten(self._profit(result.values))
            return True
        return False

    def search_neighbourhoods(self) -> None:
        """Ends early when it stalls, or when a subproblem would be the whole problem."""
        neighbourhoods = (self._by_period, self._by_product, self._by_disagreement)
        sizes = dict.fromkeys(neighbourhoods, float(PARAMS.first_free_setups))
        failures, plan = 0, None
        for distances in cycle(neighbourhoods):
            done = failures >= PARAMS.max_failed_subproblems or sizes[distances] >= len(self._slots)
            if done or self._deadline.passed or self._stop():
                return
            if plan is not self._best.plan:
                plan = self._best.plan
                setups, start = self._adopt(plan)
            free = np.zeros(len(self._slots), bool)
            free[np.argsort(distances(setups))[: int(sizes[distances])]] = True
            quickly = Deadline.after(self._seconds / 2)
            result = self._solve(setups, free, start)
            if not result.proven:
                sizes[distances] /= PARAMS.subproblem_growth
            elif not quickly.passed:
                sizes[distances] *= PARAMS.subproblem_growth
            failures = 0 if self._offer(result) else failures + 1

    @property
    def _serves_enough(self) -> bool:
        return self._best.served >= self._served * (1 - ZERO_TOLERANCE) - ZERO_TOLERANCE

    def _adopt(self, plan: ProductionPlan) -> tuple[FloatArray, list[float] | None]:
        """The incumbent's setups, and its values for all the variables."""
        if self._best.served > self._served + ZERO_TOLERANCE:
            self._served = self._best.served
            self._model.serve_at_least(self._served)
        runs = {(run.line, run.product, run.period) for run in plan.runs}
        setups = np.array([slot in runs for slot in self._slots], float)
        return setups, self._solve(setups, np.zeros(len(setups), bool)).values

    def _by_period(self, _setups: FloatArray) -> FloatArray:
        """All products, around a random period."""
        centre = self._rng.uniform(self._period.min() - 1, self._period.max() + 1)
        return abs(self._period - centre) + self._rng.random(len(self._period))

    def _by_product(self, setups: FloatArray) -> FloatArray:
        """A few products, over more periods."""
        count = self._product.max() + 1
        rank = self._rng.permutation(count)[self._product]
        return rank / count + self._by_period(setups) / self._period.max()

    def _by_disagreement(self, setups: FloatArray) -> FloatArray:
        """First the setups that differ from the relaxation's (RINS), and those a period away."""
        differs = abs(self._relaxed - setups) > ZERO_TOLERANCE
        span = self._period.max() + 2
        cells = self._product * span + self._period
        near = np.isin(cells, cells[differs, None] + [-1, 0, 1])
        return self._by_period(setups) + span * ~near

    def _solve(
        self, setups: FloatArray, free: BoolArray, start: list[float] | None = None
    ) -> Solution:
        for row, value, is_free in zip(self._rows, setups, free, strict=True):
            self._program.constraint_bounds[row] = (0, 1) if is_free else (value, value)
        return self._program.maximise(
            Deadline.after(min(self._seconds, self._deadline.remaining)),
            gap=PARAMS.subproblem_gap,
            stop_at_bound=lambda _: self._stop(),
            start=None if start is None else np.array(start),
            options=OPTIONS,
        )

    def _offer(self, result: Solution) -> bool:
        """Returns whether the solution earns more than the incumbent did."""
        to_beat = self._best.profit + PARAMS.subproblem_gap * abs(self._best.profit)
        if result.values and (self._profit(result.values) > to_beat or not self._serves_enough):
            self._best.polish(self._model.solution(result.values), self._deadline, "mip")
        return self._best.profit > to_beat

    def _profit(self, values: list[float]) -> float:
        return self._program.offset + float(np.dot(values, self._program.objective))
