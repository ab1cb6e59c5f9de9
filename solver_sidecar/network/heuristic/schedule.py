"""One product's master production schedule: the lots that may change, and the goods to sell."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.network.graph import Network
from solver_sidecar.network.heuristic.resources import BillOfResources, Resources
from solver_sidecar.network.mip.solution import Solution
from solver_sidecar.network.needs import Need
from solver_sidecar.network.params import PARAMS
from solver_sidecar.network.plan import Lot, Sublot

Tranche = tuple[Sublot, int]  # The goods of a sublot that arrive in one period.


class Schedule:
    """Firm demand, components and transfers keep their goods. The rest is free to sell."""

    def __init__(self, resources: Resources, product: str) -> None:
        network, plan = resources.network, resources.plan
        self.network = network
        self.product = network.products[product]
        self.bills = _bills(resources, product)
        self.lots = list(self.bills)
        self.quantities = np.array([plan.lots.get(lot, 0.0) for lot in self.lots], float)
        free, self.promisable = _free_goods(network, plan, product)
        outputs = [
            (position, (sublot, bill.arc.ready), each)
            for position, bill in enumerate(self.bills.values())
            for sublot, each in bill.arc.outputs
            if sublot.product == product
        ]
        for position, tranche, _each in outputs:
            first = first_promise(network, self.lots[position])
            self.promisable[tranche] = min(self.promisable.get(tranche, first), first)
        self.tranches = sorted(self.promisable, key=lambda row: (row[0].vintage, row[1], row[0]))
        index = {tranche: position for position, tranche in enumerate(self.tranches)}
        self.yields = np.zeros((len(self.lots), len(self.tranches)))
        for position, tranche, each in outputs:
            self.yields[position, index[tranche]] += each
        self.given = np.array([free[row] for row in self.tranches]) - self.quantities @ self.yields
        running = {(row.source, row.period) for row in self.product.supply}
        self.running = [(b.arc.source.id, b.arc.ready) in running for b in self.bills.values()]

    def needs(self) -> Iterator[Need]:
        """The free goods, as demand for the MIP to plan the lower levels for."""
        costs, periods = self.network.costs[self.product.id], self.network.periods
        free = self.given + self.quantities @ self.yields
        for (sublot, period), quantity in zip(self.tranches, free.tolist(), strict=True):
            if quantity > ZERO_TOLERANCE:
                # High enough for the MIP to keep the lot, and higher for earlier periods.
                price = costs.value * (3 - period / periods) + costs.setups / max(quantity, 1)
                age = self.network.age(sublot, period)
                yield Need("schedule", 0, period, quantity, [price], sublot.subtype, age)


def decision_period(network: Network, lot: Lot) -> int:
    """When the lot is confirmed. Its quantity can change until then."""
    return max(lot.period - PARAMS.confirmed_ahead * (network.arcs[lot].source.kind == "make"), 1)


def first_promise(network: Network, lot: Lot) -> int:
    return decision_period(network, lot) if network.request.promise_from == "supply" else 1


def _bills(resources: Resources, product: str) -> dict[Lot, BillOfResources]:
    """The plan's lots, and the freshest other one of each source, period and subtype.

    Pinned lots are left out: neither the annealer nor a later decision may change them.
    """
    network, planned = resources.network, resources.plan.lots
    bills: dict[Lot, BillOfResources] = {}
    taken = {
        (lot.source, lot.period, lot.subtype) for lot in network.lots[product] if lot in planned
    }
    for lot in sorted(network.lots[product], key=lambda lot: -lot.vintage):
        key = lot.source, lot.period, lot.subtype
        may_change = (lot in planned or key not in taken) and not network.pin_of(lot)
        if may_change and (bill := resources.bill(lot)):
            bills[lot] = bill
            taken.add(key)
    return dict(sorted(bills.items(), key=lambda row: (row[1].arc.ready, row[0])))


def _free_goods(
    network: Network, plan: Solution, product: str
) -> tuple[dict[Tranche, float], dict[Tranche, int]]:
    """By tranche: what nothing else claims, and from when it can be promised."""
    free: dict[Tranche, float] = defaultdict(float)
    for sublot, row in network.supplied(product):
        free[sublot, row.period] += row.quantity
    promisable = dict.fromkeys(free, 1)
    claims = [
        (flow.period, flow.purpose == "firm", flow.sublot, flow.quantity)
        for flow in plan.stocks[product].flows
        if flow.purpose in ("firm", "input")
    ]
    sources = {source.id for source in (*network.yielded_by[product], *network.used_by[product])}
    for lot in (lot for lot in plan.lots if lot.source in sources):
        arc, first = network.arcs[lot], first_promise(network, lot)
        for tranche, each in (((s, arc.ready), n) for s, n in arc.outputs if s.product == product):
            free[tranche] += plan.lots[lot] * each
            promisable[tranche] = min(promisable.get(tranche, first), first)
        if arc.carried and arc.carried.product == product:
            claims.append((lot.period, True, arc.carried, plan.lots[lot]))
    arrivals = defaultdict(list)
    for sublot, period in free:
        arrivals[sublot].append(period)
    keeps = max(1 - network.products[product].decay, ZERO_TOLERANCE)
    for period, _ships, sublot, quantity in sorted(claims):
        # The latest arrival first, but a component may be needed before the period's own is there.
        in_time = [arrival for arrival in arrivals[sublot] if arrival <= period]
        for arrival in sorted(in_time, key=lambda at: (at == period, -at)):
            kept = keeps ** (period - arrival)
            taken = min(quantity, free[sublot, arrival] * kept)
            free[sublot, arrival] -= taken and taken / kept
            quantity -= taken
    return free, promisable
