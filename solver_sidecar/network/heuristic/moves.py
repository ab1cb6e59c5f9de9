"""The annealer's neighbourhood: new quantities for some of one product's lots."""

import random
from bisect import bisect_left
from itertools import accumulate

import numpy as np

from solver_sidecar.network.demand import open_demand
from solver_sidecar.network.heuristic.schedule import Schedule
from solver_sidecar.network.mip.solution import draft_key
from solver_sidecar.network.params import PARAMS

Move = dict[int, float]  # By the lot's position in the schedule.
KINDS, WEIGHTS = zip(*PARAMS.move_weights, strict=True)


class Moves:
    def __init__(self, schedule: Schedule, rng: random.Random) -> None:
        self.schedule, self.rng, self.quantities = schedule, rng, schedule.quantities
        self.arcs = [bill.arc for bill in schedule.bills.values()]
        drafts, end = schedule.network.drafts, schedule.product.end_stock
        self.drafts = [drafts.get(draft_key(lot), 0.0) for lot in schedule.lots]
        demand = [sum(row) for row in open_demand(schedule.product)]
        self.demand = sum(demand) / max(sum(map(bool, demand)), 1)
        before = list(accumulate(demand, initial=0.0))
        # Cumulative demand before each lot, made strictly increasing for interpolation.
        self._before = [before[arc.ready - 1] + n * 1e-9 for n, arc in enumerate(self.arcs)]
        self._total = before[-1] + (end.up_to if end else 0.0) + 1e-6
        self._sources = len({arc.source.id for arc in self.arcs})
        self._step = 1.0 if self.demand >= PARAMS.whole_units_from else 0.01
        # A transfer carries one subtype, and only those of the same can stand in for it.
        self._alike = [
            [n for n, other in enumerate(schedule.lots) if other.subtype == lot.subtype]
            for lot in schedule.lots
        ]

    def draw(self) -> Move:
        rng, quantities = self.rng, self.quantities
        # Only the first lots of a plan are carried out, so they get most of the attention.
        lot = int(len(self.arcs) * rng.random() ** PARAMS.early_bias)
        alike, kind = self._alike[lot], rng.choices(KINDS, WEIGHTS)[0]
        opened = [n for n in alike if quantities[n]]
        amount = self.demand * 10 ** rng.uniform(-PARAMS.step_decades, 0)
        if not opened or kind == "add":
            return {lot: quantities[lot] + 2 * amount}
        if kind == "restore":
            return {lot: self.drafts[lot]}
        if kind == "toggle":
            return self._replan(opened, sorted({*opened} ^ {lot}))
        at = min(bisect_left(opened, lot), len(opened) - 1)
        lot = opened[at]
        if kind == "resize":
            return {lot: quantities[lot] + rng.choice((-1, 1)) * amount}
        if kind == "exchange" and len(opened) > 1:
            other = opened[at + 1 if at + 1 < len(opened) else at - 1]
            amount *= rng.choice((-1, 1))
            return {lot: quantities[lot] + amount, other: quantities[other] - amount}
        if kind in ("exchange", "close"):
            return self._replan(opened, opened[:at] + opened[at + 1 :])
        count = rng.choice((1, 1, 2, len(opened)))
        shift = rng.choice((-1, 1)) * rng.randint(1, self._sources)
        places = (alike.index(n) + shift for n in opened[at : at + count])
        moved = {alike[place] for place in places if 0 <= place < len(alike)}
        return self._replan(opened, sorted({*opened[:at], *moved, *opened[at + count :]}))

    def orderable(self, lot: int, quantity: float, *, down: bool = False) -> float:
        """The nearest quantity that the lot can have."""
        arc = self.arcs[lot]
        step = arc.source.multiple or self._step
        if quantity != self.drafts[lot]:
            quantity = step * (int(quantity / step + 1e-9) if down else round(quantity / step))
        smallest = max(arc.source.min_lot, arc.block.min_lot if arc.block else 0.0)
        if quantity < PARAMS.min_lot * self.demand and not smallest:
            return 0.0
        if quantity < smallest:
            return smallest if quantity > smallest / 2 and not down else 0.0
        return min(quantity, arc.largest)

    def neighbour(self, lot: int) -> int | None:
        """An open lot just before or after this one."""
        opened = [n for n in self._alike[lot] if self.quantities[n] and n != lot]
        at = bisect_left(opened, lot) - (self.rng.random() < PARAMS.earlier_share)
        return opened[at] if 0 <= at < len(opened) else None

    def _replan(self, old: list[int], new: list[int]) -> Move:
        """Open `new` lots for `old`, interpolating cumulative supply over cumulative demand."""
        supplied = list(accumulate((self.quantities[lot] for lot in old), initial=0.0))
        demands = [*(self._before[lot] for lot in old), self._total]
        wanted = np.interp([self._before[lot] for lot in new], demands, supplied).tolist()
        wanted.append(supplied[-1])
        if new and new[0] < old[0]:  # It adds sales, or only takes over from the next lot.
            earlier = (demands[0] - self._before[new[0]]) * self.rng.random()
            wanted[0] = -earlier - self.demand * self.rng.random()
        elif new:
            wanted[0] *= self.rng.random()
        move = dict.fromkeys(old, 0.0)
        move.update(zip(new, np.diff(wanted).tolist(), strict=True))
        return {lot: q for lot, q in move.items() if abs(q - self.quantities[lot]) > 1e-6}
