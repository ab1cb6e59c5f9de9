"""Lot-for-lot MRP with finite capacity: each day's net requirement is ordered as late as can be.

What a day has no time for moves to an alternative line, and then to the days before it.
"""

from collections import defaultdict
from math import ceil, floor

from bench.support.command import Document
from solver_sidecar.network.checker import check
from solver_sidecar.network.demand import open_demand
from solver_sidecar.network.graph import Arc, Network, operation_time
from solver_sidecar.network.mip.model import Model
from solver_sidecar.network.mip.solution import Solution
from solver_sidecar.network.needs import mean_needs
from solver_sidecar.network.plan import Lot, Sublot
from solver_sidecar.network.schema import NetworkRequest
from solver_sidecar.solving.deadline import Deadline

DAYS_EARLIER = 3
NOTHING = 1e-6


class LotForLot:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.lots: dict[Lot, float] = defaultdict(float)
        self.used: dict[tuple[str, int], float] = defaultdict(float)
        # By product, sublot and the period from which it can go into a lot.
        self.free: dict[str, dict[tuple[Sublot, int], float]] = defaultdict(
            lambda: defaultdict(float)
        )
        demands = []
        for name, product in network.products.items():
            for sublot, row in network.supplied(name):
                self.free[name][sublot, row.period] += row.quantity
            demands += [
                (0, row.period, name, row.quantity, row.max_age) for row in product.firm_demand
            ]
            for period, quantities in enumerate(open_demand(product), 1):
                for customers, quantity in zip(product.classes, quantities, strict=True):
                    demands.append((1, period, name, quantity, customers.max_age))
        for _rank, period, name, quantity, max_age in sorted(demands, key=lambda row: row[:2]):
            oldest = -network.periods if max_age is None else period - max_age
            self._provide(name, period, quantity, oldest, ships=True)

    def _provide(
        self, product: str, period: int, quantity: float, oldest: int, *, ships: bool
    ) -> dict[tuple[Sublot, int], float]:
        """Takes up to the quantity from free goods and new lots, and returns what it took."""
        network, free, taken = (
            self.network,
            self.free[product],
            defaultdict[tuple[Sublot, int], float](float),
        )

        def fits(sublot: Sublot, ready: int) -> bool:
            in_date = period <= network.last_period(sublot)
            return ready <= period and in_date and network.is_young_enough(sublot, oldest)

        def take() -> float:
            for key in sorted(
                key for key in free if fits(key[0], key[1] - ships * self._late(key))
            ):
                part = min(free[key], quantity - sum(taken.values()))
                free[key], taken[key] = free[key] - part, taken[key] + part
            return quantity - sum(taken.values())

        missing = take()
        for lot in self._latest_lots(product, period):
            arc = network.arcs[lot]
            if missing > NOTHING and fits(arc.outputs[0][0], arc.ready + (arc.late and not ships)):
                self._order(lot, arc, missing / arc.outputs[0][1])
                missing = take()
        return taken

    def _late(self, key: tuple[Sublot, int]) -> bool:
        sources = self.network.yielded_by[key[0].product]
        return key[1] > 1 and all(source.kind == "make" for source in sources)

    def _latest_lots(self, product: str, period: int) -> list[Lot]:
        arcs = self.network.arcs
        lots = (
            n for n in self.network.lots[product] if 0 <= period - arcs[n].ready <= DAYS_EARLIER
        )
        return sorted(lots, key=lambda lot: (-lot.period, -lot.vintage))

    def _order(self, lot: Lot, arc: Arc, quantity: float) -> None:
        source, step = arc.source, arc.source.multiple or NOTHING
        quantity = min(ceil(quantity / step - NOTHING) * step, self._room(lot, arc))
        parts = [(name, each, -self.network.periods) for name, each, _oldest in arc.inputs]
        parts += [(arc.carried.product, 1.0, arc.carried.vintage)] if arc.carried else []
        drawn = []
        for name, each, oldest in parts:
            taken = self._provide(name, lot.period, quantity * each, oldest, ships=not arc.inputs)
            drawn.append((name, each, taken))
            quantity = min(quantity, floor(sum(taken.values()) / each / step + NOTHING) * step)
        for name, each, taken in drawn:
            needed = quantity * each
            for key, part in taken.items():
                used = min(part, needed)
                self.free[name][key], needed = self.free[name][key] + part - used, needed - used
                if arc.carried and used > NOTHING:  # It carries the vintages that it was given.
                    self._book(lot._replace(vintage=key[0].vintage), used)
        if source.kind != "transfer" and quantity > NOTHING:
            self._book(lot, quantity)

    def _book(self, lot: Lot, quantity: float) -> None:
        arc = self.network.arcs[lot]
        for line, minutes in self._minutes(lot, arc, quantity).items():
            self.used[line, arc.ready] += minutes
        self.lots[lot] += quantity
        for sublot, each in arc.outputs:
            self.free[sublot.product][sublot, arc.ready + arc.late] += quantity * each

    def _minutes(self, lot: Lot, arc: Arc, more: float) -> dict[str, float]:
        made = self.lots.get(lot, 0.0)
        return {
            row.line: operation_time(arc.source, row, made + more)
            - bool(made) * operation_time(arc.source, row, made)
            for row in arc.source.operations
        }

    def _room(self, lot: Lot, arc: Arc) -> float:
        made, room = self.lots.get(lot, 0.0), arc.largest
        for row in arc.source.operations:
            free = self.network.lines[row.line].capacity[arc.ready - 1] - row.setup_time
            free += (
                bool(made) * operation_time(arc.source, row, made) - self.used[row.line, arc.ready]
            )
            step = row.batch or arc.source.multiple or NOTHING
            room = min(room, floor(free / row.unit_time / step) * step)
        return max(room - made, 0.0)


def solve(request: NetworkRequest) -> Document:
    """The rule's lots with their best sales, as the checker values them."""
    network = Network(request)
    lots = Solution(dict(LotForLot(network).lots))
    model = Model(network, mean_needs(network), lots, network.products, (), may_wait=False)
    solution = model.solve(Deadline.after(3600), gap=0)
    assert solution, "lot for lot has planned what cannot be done"
    return check(request, solution.plan)
