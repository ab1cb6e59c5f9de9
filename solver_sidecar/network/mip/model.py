"""The MIP for some lots, while the others stay as they are. With all lots it is the full model.

It goes straight to HiGHS: fix-and-optimise builds hundreds of these, too many for Pyomo.
"""

from collections.abc import Collection, Iterable, Sequence
from math import inf

import numpy as np

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.network.graph import Network
from solver_sidecar.network.mip.lot_model import LotModel, Slot
from solver_sidecar.network.mip.solution import Solution
from solver_sidecar.network.mip.stock_model import StockModel
from solver_sidecar.network.needs import Needs
from solver_sidecar.network.params import PARAMS
from solver_sidecar.network.plan import Lot
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.lp import MIP_OPTIONS

# With few nodes to spend, HiGHS should branch at once and try only its best heuristic, RENS.
QUICK_OPTIONS = {
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
DIGITS = 9  # Of a quantity, to drop the solver's noise.


class Model:
    def __init__(
        self,
        network: Network,
        needs: Needs,
        current: Solution,
        products: Iterable[str],
        free: Collection[Lot],
        *,
        may_wait: bool = True,
    ) -> None:
        """The stock of `products`, and of all that the `free` lots touch, is planned anew."""
        self.network, self.current = network, current
        self.bound: float | None = None  # On the score, with the other lots as they are.
        self.rounding_loss = 0.0  # From making the relaxed counts of batches and multiples whole.
        chosen = set(free)
        self._fixed = {lot: made for lot, made in current.lots.items() if lot not in chosen}
        self._lots = LotModel(network, free, self._fixed)
        self.program = self._lots.program
        touched = self.products = set(products)
        for source in {(s := network.arcs[lot].source).id: s for lot in free}.values():
            touched.update(source.upstream, (row.product for row in source.yields))
        self._stocks: dict[str, StockModel] = {}
        for name in filter(touched.__contains__, network.products):
            self._stocks[name] = StockModel(self._lots, name, self._stocks)
        for lot, x in self._lots.quantity.items():
            self._connect(lot, x, 1.0)
        for lot, quantity in self._fixed.items():
            self._connect(lot, None, quantity)
        waits: dict[Slot, int | None] = {}
        for name, stock in current.stocks.items():
            waits |= {(name, period): None for period in stock.waits if name not in touched}
        for name, model in self._stocks.items():
            has_waits = name in current.stocks and bool(current.stocks[name].waits)
            model.build(needs[name], may_wait=may_wait or has_waits)
            waits |= {(name, period): wait for period, wait in model.waits.items()}
        self._lots.add_capacities(waits)
        # Penalties for firm demand would swamp a gap that is relative to the objective.
        self._demand_value = sum(
            need.quantity * network.costs[name].value for name in touched for need in needs[name]
        )

    def relaxation_lots(self, deadline: Deadline) -> list[Lot]:
        """The lots that the linear relaxation uses."""
        values = self.program.maximise(deadline, options={}).values
        return list(self._quantities(values)) if values else []

    def solve(
        self, deadline: Deadline, gap: float, nodes: int | None = None, to_beat: float = -inf
    ) -> Solution | None:
        """Relax-and-fix: choose setups with the large counts relaxed, fix them, and solve again."""
        lots, options = self._lots, self._options(gap, nodes)
        quick = nodes == PARAMS.subproblem_nodes
        self.program.set_integer(lots.choices, True)
        start = dict.fromkeys(lots.setup.values(), 0.0)
        start |= {lots.setup[lot]: 1.0 for lot in self.current.lots if lot in lots.setup}
        first = self.program.maximise(
            deadline.share(PARAMS.setups_share), start=start or None, options=options
        )
        if first.values is None or self._solution(first.values).score <= to_beat:
            return None
        for choice in lots.choices:
            # A setup within HiGHS's tolerance of zero can let a small quantity through.
            self.program.fix(choice, round(first.values[choice]))
        self.program.set_integer(lots.choices, False)
        self.program.set_integer(lots.roundings, True)
        options = self._options(
            min(gap, PARAMS.rounding_gap), PARAMS.rounding_nodes if quick else nodes
        )
        exact = self.program.maximise(deadline.later(PARAMS.overtime_seconds), options=options)
        if exact.values is None:
            return None
        solution = self._solution(exact.values)
        reached = self._objective(exact.values)
        self.rounding_loss = self._objective(first.values) - reached
        if first.bound is not None:
            self.bound = solution.score + max(first.bound - reached, 0.0)
        return solution

    def tolerance(self, gap: float) -> float:
        return max(gap * self._demand_value, ZERO_TOLERANCE)

    def make_counts_integer(self) -> None:
        """Relax no count while choosing the setups, which is slower but can prove optimality."""
        self._lots.choices += self._lots.roundings
        self._lots.roundings = []

    def _options(self, gap: float, nodes: int | None) -> dict[str, object]:
        options: dict[str, object] = {**MIP_OPTIONS, "mip_abs_gap": self.tolerance(gap)}
        if nodes:
            options["mip_max_nodes"] = nodes
        return options | QUICK_OPTIONS if nodes and nodes <= PARAMS.subproblem_nodes else options

    def _connect(self, lot: Lot, x: int | None, scale: float) -> None:
        arc, stocks = self.network.arcs[lot], self._stocks
        for sublot, each in arc.outputs:
            if sublot.product in stocks:
                stocks[sublot.product].add_output(lot, arc, sublot, x, each * scale)
        for product, each, oldest in arc.inputs:
            if product in stocks:
                stocks[product].add_input(lot.period, oldest, x, each * scale)
        if arc.carried and arc.carried.product in stocks:
            stocks[arc.carried.product].add_transfer(arc.carried, lot.period, x, scale)

    def _quantities(self, values: Sequence[float]) -> dict[Lot, float]:
        made = self._lots.quantity.items()
        return {lot: round(values[x], DIGITS) for lot, x in made if values[x] > ZERO_TOLERANCE}

    def _solution(self, values: Sequence[float]) -> Solution:
        stocks = {name: model.stock(values) for name, model in self._stocks.items()}
        lots = self._fixed | self._quantities(values)
        return Solution.of(self.network, lots, self.current.stocks | stocks)

    def _objective(self, values: Sequence[float]) -> float:
        return self.program.offset + float(np.dot(self.program.objective, values))
