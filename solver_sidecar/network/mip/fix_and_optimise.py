"""Kernel search and fix-and-optimise (Helber and Sahling, 2010) over product families.

In: a network and its needs. Out: a solution, and a bound if the full MIP has run.
"""

import random
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from math import inf

from solver_sidecar.errors import SolveFailed
from solver_sidecar.formats.schema import ZERO_TOLERANCE, SolvedBy
from solver_sidecar.network.graph import Network
from solver_sidecar.network.mip import pins
from solver_sidecar.network.mip.families import Family, families_of, pinned_products
from solver_sidecar.network.mip.model import Model
from solver_sidecar.network.mip.solution import SAME_QUANTITY, Solution, draft_key
from solver_sidecar.network.needs import Need, Needs
from solver_sidecar.network.params import PARAMS
from solver_sidecar.network.plan import Lot, NetworkPlan
from solver_sidecar.solving.deadline import Deadline


class Optimiser:
    def __init__(self, network: Network, needs: Needs, deadline: Deadline) -> None:
        self.network, self.needs = network, needs
        self.solved_by: SolvedBy = "heuristic"
        self.is_small = len(network.arcs) <= PARAMS.max_lots_auto_mip
        self._bound: float | None = None
        self._rng = random.Random(network.request.options.seed)
        self._lots = {name: _candidates(network, name, needs[name]) for name in network.products}
        self._families = families_of(network, needs)
        self._pending = self._construction_order()
        self._missed_pins: set[tuple[str, int]] = set()
        idle = Model(network, needs, Solution(), network.products, ())
        overtime = deadline.later(PARAMS.idle_overtime_seconds)
        found = idle.solve(overtime, gap=0, nodes=PARAMS.subproblem_nodes)
        if found is None:
            raise SolveFailed("There was no time to share out the stock.")
        self.best = found

    @property
    def gap(self) -> float | None:
        return None if self._bound is None else max(self._bound - self.best.score, 0.0)

    @property
    def plan(self) -> NetworkPlan:
        return replace(self.best.plan, unplanned={n for f, _ in self._pending for n in f})

    def construct(self, deadline: Deadline, gap: float) -> None:
        """Plan one family after another. One that runs out of time is left for the next call."""
        subproblems, self._pending = self._pending, []
        for done, (family, needs) in enumerate(subproblems):
            share = deadline.share(min(PARAMS.max_overrun / (len(subproblems) - done), 1))
            before = self.best
            if not share.passed:
                self._kernel_search(family, needs, share, gap)
            if not share.passed and self._misses_new_pin(family):
                # The kernel may lack the lots that a pin needs.
                self._solve(family, needs, self._lots_of(family), share, gap, may_wait=True)
            if share.passed and self.best is before:
                self._pending.append((family, needs))

    def solve_full_mip(self, deadline: Deadline, nodes: int | None) -> bool:
        """Returns whether the plan is proven optimal."""
        network, gap = self.network, self.network.request.options.gap * PARAMS.profit_share
        for integer_counts in (False, True):
            model = Model(network, self.needs, self.best, network.products, network.arcs)
            if integer_counts:
                model.make_counts_integer()
            found = model.solve(deadline, gap, nodes)
            if found and found.score > self.best.score - ZERO_TOLERANCE:
                self.best, self.solved_by, self._pending = found, "mip", []
            self._bound = self._bound if model.bound is None else model.bound
            if model.rounding_loss <= model.tolerance(gap):
                break
        return self.gap is not None and self.gap <= 2 * model.tolerance(gap)

    def improve(self, deadline: Deadline, on_step: Callable[[], None]) -> None:
        """Fix-and-optimise: replan a few families over a window, until that keeps failing."""
        failures = 0
        while failures < PARAMS.patience * len(self._families) and not deadline.passed:
            products = self._neighbourhood()
            length = min(PARAMS.window, self.network.periods)
            first = self._rng.randint(2 - length, self.network.periods - 1) if length > 1 else 1
            first = min(max(first, 1), self.network.periods - length + 1)
            lots = [
                lot
                for lot in self._lots_of(products)
                if first <= lot.period < first + length or lot in self.best.lots
            ]
            before = self.best.score
            share = deadline.share(PARAMS.subproblem_share)
            self._kernel_search(
                products, self.needs, share, PARAMS.subproblem_gap, lots, may_wait=True
            )
            gained = self.best.score - before > PARAMS.min_progress * self.network.top_value
            failures = 0 if gained else failures + 1
            on_step()

    def _construction_order(self) -> list[tuple[Family, Needs]]:
        """Pins get the lines first, then firm demand, and then the families that earn most."""
        if self.is_small:
            return [(tuple(self.network.products), self.needs)]
        firm = {name: [n for n in own if n.penalty] for name, own in self.needs.items()}
        urgent = (family for family in self._families if any(firm[name] for name in family))
        placed = {name: [n for n in own if n.component] for name, own in firm.items()}
        products = pinned_products(self.network)
        pinned = (family for family in self._families if products.intersection(family))
        subproblems = (pinned, placed), (urgent, firm), (self._families, self.needs)
        return [(family, needs) for families, needs in subproblems for family in families]

    def _misses_new_pin(self, family: Family) -> bool:
        missed = pins.missed(self.network, self.best.lots).items()
        new = {pin for pin, rest in missed if rest > SAME_QUANTITY and pin[0] in family}
        new -= self._missed_pins
        self._missed_pins |= new
        return bool(new)

    def _kernel_search(
        self,
        products: Collection[str],
        needs: Needs,
        deadline: Deadline,
        gap: float,
        lots: list[Lot] | None = None,
        *,
        may_wait: bool = False,
    ) -> None:
        """Solve the MIP over the lots that the relaxation or the present plan uses."""
        lots = self._lots_of(products) if lots is None else lots
        # Lots that wait for each other block their lines, so a large plan begins without any.
        may_wait = may_wait or self.is_small
        model = Model(self.network, needs, self.best, products, lots, may_wait=may_wait)
        used = {*model.relaxation_lots(deadline), *self.best.lots}
        kernel = [lot for lot in lots if lot in used]
        self._solve(products, needs, kernel, deadline, gap, may_wait=may_wait)

    def _solve(
        self,
        products: Collection[str],
        needs: Needs,
        lots: list[Lot],
        deadline: Deadline,
        gap: float,
        *,
        may_wait: bool,
    ) -> None:
        """Keeps the solution if it is better."""
        model = Model(self.network, needs, self.best, products, lots, may_wait=may_wait)
        to_beat = self.best.score + ZERO_TOLERANCE if needs is self.needs else -inf
        found = model.solve(deadline, gap, PARAMS.subproblem_nodes, to_beat)
        if found and needs is not self.needs:  # Score it for all needs, as the best is.
            model = Model(self.network, self.needs, found, model.products, (), may_wait=False)
            found = model.solve(deadline.later(PARAMS.overtime_seconds), 0, PARAMS.subproblem_nodes)
        if found and found.score > self.best.score + ZERO_TOLERANCE:
            self.best, self.solved_by = found, "heuristic"

    def _lots_of(self, products: Iterable[str]) -> list[Lot]:
        return [lot for name in products for lot in self._lots[name]]

    def _neighbourhood(self) -> Family:
        """A family, and others that compete with it for a line or a component."""
        first = self._rng.choice(self._families)
        shared = self._resources(first)
        sample = self._rng.sample(self._families, min(len(self._families), PARAMS.sampled_families))
        sample.sort(key=lambda other: -len(shared & self._resources(other)) * (other is not first))
        others = sample[: self._rng.randrange(PARAMS.max_families)]
        return tuple(dict.fromkeys(name for family in (first, *others) for name in family))

    def _resources(self, family: Family) -> set[str]:
        sources = (source for name in family for source in self.network.sources[name])
        return {*family, *(row.line for source in sources for row in source.operations)}


def _candidates(network: Network, name: str, needs: list[Need]) -> list[Lot]:
    """The lots that the MIP may use. The annealer's start needs none between its drafts."""
    lots = network.lots[name]
    is_tuned = name in network.simulated and not network.used_by[name]
    if not is_tuned or any(need.purpose != "forecast" for need in needs):
        return lots
    last = max((lot.period for lot in lots if draft_key(lot) in network.drafts), default=0)
    return [
        lot
        for lot in lots
        if lot.period > last or draft_key(lot) in network.drafts or network.pin_of(lot)
    ]
