"""Rough-cut capacity planning: what a lot takes of lines and scarce components, at all levels.

It lets the annealer change a lot without replanning the levels below it. The MIP does that after.
"""

from collections import Counter
from dataclasses import dataclass, field
from math import floor, inf

import numpy as np

from solver_sidecar.network.graph import Arc, Network, count
from solver_sidecar.network.mip.solution import Solution, line_loads
from solver_sidecar.network.plan import Lot


@dataclass(eq=False)
class Capacity:
    """A line's spare time in a period."""

    free: float

    @property
    def pool(self) -> object:
        """A key that is equal for all lots that compete for the resource."""
        return self

    def take(self, amount: float) -> None:
        self.free -= amount


@dataclass(eq=False)
class Material:
    """A component in a period, where no more of it can be had.

    By Hall's theorem it suffices if no range of periods uses more than the sublots that are usable
    within it. `spare` has the difference, by the range's first and last period.
    """

    spare: np.ndarray
    period: int

    @property
    def pool(self) -> object:
        return id(self.spare)

    @property
    def free(self) -> float:
        return float(self.spare[: self.period, self.period - 1 :].min())

    def take(self, amount: float) -> None:
        self.spare[: self.period, self.period - 1 :] -= amount


@dataclass(frozen=True)
class Use:
    resource: Capacity | Material
    each: float
    setup: float = 0.0
    batch: float | None = None


@dataclass
class BillOfResources:
    """Of a lot, with the setups of those lots below it that the plan does not have yet."""

    arc: Arc
    unit_cost: float = 0.0
    setup_cost: float = 0.0
    is_planned_ahead: bool = False  # Whether its inputs must be made or bought before its period.
    uses: list[Use] = field(default_factory=list)

    def amount(self, use: Use, quantity: float) -> float:
        if not quantity:
            return 0.0
        filled = count(quantity, use.batch) * use.batch if use.batch else quantity
        return count(quantity, self.arc.source.max_lot) * use.setup + filled * use.each

    def cost(self, quantity: float) -> float:
        orders = count(quantity, self.arc.source.max_lot) if quantity else 0
        return orders * self.setup_cost + quantity * self.unit_cost


class Resources:
    """What the plan leaves spare. `change` keeps it up to date."""

    def __init__(self, network: Network, plan: Solution) -> None:
        self.network, self.plan = network, plan
        loads = line_loads(network, plan.lots)
        self._times = {
            (line.id, period): Capacity(max(capacity - loads[line.id, period], 0.0))
            for line in network.lines.values()
            for period, capacity in enumerate(line.capacity, 1)
        }
        self._spare: dict[str, np.ndarray] = {}
        self._suppliers: dict[tuple[str, int, int | None], Lot | None] = {}
        self._members = Counter(_block_of(network.arcs[lot]) for lot in plan.lots)

    def bill(self, lot: Lot) -> BillOfResources | None:
        """None for a transfer of goods that the plan does not make or buy."""
        bill = BillOfResources(self.network.arcs[lot])
        return bill if self._explode(bill, lot, 1.0, is_new=True) else None

    def change(self, bill: BillOfResources, old: float, new: float) -> float:
        """Returns what the change costs."""
        for use in bill.uses:
            use.resource.take(bill.amount(use, new) - bill.amount(use, old))
        cost, block = bill.cost(new) - bill.cost(old), bill.arc.block
        if block and (opened := bool(new) - bool(old)):
            self._members[slot := _block_of(bill.arc)] += opened
            if self._members[slot] == (opened > 0):
                cost += opened * block.setup_cost
                if block.line:
                    self._times[block.line, bill.arc.work_period].take(opened * block.setup_time)
        return cost

    def room(self, bill: BillOfResources, quantity: float, *, set_up: bool = False) -> float:
        """The most that a lot of this quantity could be. With `set_up`, it needs no setup."""
        most, block = bill.arc.largest, bill.arc.block
        changeover = 0.0 if not block or set_up or self._members[_block_of(bill.arc)] else 1.0
        for use in bill.uses:
            free = use.resource.free + bill.amount(use, quantity) - use.setup * (not set_up)
            if block and use.resource is self._times.get((block.line or "", bill.arc.work_period)):
                free -= changeover * block.setup_time
            fits = free / use.each if use.each else inf if free >= 0 else 0.0
            if use.batch and fits < inf:
                fits = floor(fits / use.batch + 1e-9) * use.batch
            most = min(most, fits)
        return max(most, 0.0)

    def _explode(self, bill: BillOfResources, lot: Lot, scale: float, *, is_new: bool) -> bool:
        """Add a lot, and recursively its suppliers, to a bill. False if a transfer has no goods."""
        arc = self.network.arcs[lot]
        bill.unit_cost += scale * arc.source.unit_cost
        bill.setup_cost += arc.source.setup_cost * is_new
        for row in arc.source.operations:
            time = self._times[row.line, arc.work_period]
            batch = row.batch if arc is bill.arc else None
            bill.uses.append(Use(time, scale * row.unit_time, row.setup_time * is_new, batch))
        inputs = [
            (self._supplier(p, lot.period, oldest), p, each) for p, each, oldest in arc.inputs
        ]
        if arc.carried:
            makers = (
                other
                for other in self.network.lots[arc.carried.product]
                if other in self.plan.lots and self.network.arcs[other].ready <= lot.period
                if any(sublot == arc.carried for sublot, _ in self.network.arcs[other].outputs)
            )
            if (maker := next(makers, None)) is None:
                return False
            inputs = [(maker, arc.carried.product, 1.0)]
        for supplier, product, each in inputs:
            if supplier is None:
                bill.uses.append(Use(Material(self._spare_of(product), lot.period), scale * each))
                continue
            source, outputs = (below := self.network.arcs[supplier]).source, below.outputs
            bill.is_planned_ahead |= source.kind != "buy" or bool(source.duration)
            share = scale * each / sum(n for sublot, n in outputs if sublot.product == product)
            if not self._explode(bill, supplier, share, is_new=supplier not in self.plan.lots):
                return False
        return True

    def _supplier(self, product: str, period: int, oldest: int | None) -> Lot | None:
        """The lot that would supply more of an input: one of the plan's, in good time, if any."""
        network, key = self.network, (product, period, oldest)
        if key not in self._suppliers:
            ranks = {
                lot: (arc.ready < period or not arc.late, lot in self.plan.lots, arc.ready)
                for lot in self.network.lots[product]
                if (arc := network.arcs[lot]).ready <= period
                for sublot, _each in arc.outputs[:1]
                if period <= network.last_period(sublot) and network.is_young_enough(sublot, oldest)
            }
            best = max(ranks, key=ranks.__getitem__, default=None)
            self._suppliers[key] = None if best and network.pin_of(best) else best
        return self._suppliers[key]

    def _spare_of(self, product: str) -> np.ndarray:
        if product not in self._spare:
            network, periods = self.network, self.network.periods
            spare = self._spare[product] = np.zeros((periods, periods))
            receipts = [(s, r.period + r.late, r.quantity) for s, r in network.supplied(product)]
            for lot, quantity in self.plan.lots.items():
                arc = network.arcs[lot]
                own = (row for row in arc.outputs if row[0].product == product)
                receipts += [(s, arc.ready + arc.late, quantity * each) for s, each in own]
            for sublot, first, quantity in receipts:
                spare[: int(min(network.last_period(sublot), periods)), first - 1 :] += quantity
            for flow in self.plan.stocks[product].flows:
                if flow.purpose != "end":
                    Material(spare, flow.period).take(flow.quantity)
            spare.clip(0, out=spare)
        return self._spare[product]


def _block_of(arc: Arc) -> tuple[str | None, int]:
    return arc.source.block, arc.work_period
