"""Checks each lot by its source's rules, and the blocks' minimum lots."""

from collections import defaultdict
from dataclasses import dataclass
from math import ceil, isfinite

from solver_sidecar.errors import CheckFailed
from solver_sidecar.network.plan import Lot, NetworkPlan
from solver_sidecar.network.records import Source
from solver_sidecar.network.schema import NetworkRequest

ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE = 1e-4, 1e-6


def exceeds(value: float, limit: float, scale: float = 0.0) -> bool:
    """By more than a solver's noise on figures of that scale."""
    return value - limit > ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * max(abs(limit), scale)


def pieces(quantity: float, size: float) -> int:
    return max(ceil(quantity / size - 10 * RELATIVE_TOLERANCE), 1)


@dataclass(frozen=True)
class Order:
    lot: Lot
    source: Source
    quantity: float
    age: int  # When it is ready.

    @property
    def ready(self) -> int:
        return self.lot.period + self.source.duration

    @property
    def work_period(self) -> int:
        return self.ready if self.source.kind == "make" else self.lot.period

    @property
    def count(self) -> int:
        """Into how many orders it must be split."""
        return pieces(self.quantity, self.source.max_lot) if self.source.max_lot else 1

    @property
    def can_be_awaited(self) -> bool:
        """Whether it is known when in its period it is ready."""
        source = self.source
        return source.kind == "make" and (bool(source.operations) or not source.duration)


def check_lots(request: NetworkRequest, plan: NetworkPlan) -> tuple[list[Order], float]:
    """The orders, by period and components first, and the cost of their setups."""
    sources = {source.id: source for source in request.sources}
    ageing = {p.id for p in request.products if any(s.usable_periods for s in p.subtypes)}
    orders = []
    for lot, quantity in plan.lots.items():
        if (source := sources.get(lot.source)) is None:
            raise CheckFailed(f"{lot} is outside the request")
        age = max(lot.period + source.duration - lot.vintage, 0) * (source.product in ageing)
        orders.append(Order(lot, source, quantity, age))
        _check_order(request, orders[-1])
    level = {name: position for position, name in enumerate(request.components_first())}
    orders.sort(key=lambda order: (order.lot.period, level[order.source.product], order.lot))
    setup_cost = sum(order.count * order.source.setup_cost for order in orders)
    blocks = {block.id: block for block in request.blocks}
    exempt = _pinned_blocks(request)
    for (name, period), quantity in block_quantities(orders).items():
        if exceeds(blocks[name].min_lot, quantity) and (name, period) not in exempt:
            raise CheckFailed(f"block {name} is below its minimum lot in period {period}")
        setup_cost += blocks[name].setup_cost
    return orders, setup_cost


def block_quantities(orders: list[Order]) -> dict[tuple[str, int], float]:
    quantities: dict[tuple[str, int], float] = defaultdict(float)
    for order in orders:
        if order.source.block:
            quantities[order.source.block, order.work_period] += order.quantity
    return quantities


def _pinned_blocks(request: NetworkRequest) -> set[tuple[str | None, int]]:
    """Those that have no minimum lot in a period, as a pin may need them."""
    periods: dict[str, list[int]] = defaultdict(list)
    for pin in request.pins:
        periods[pin.product] += [pin.period] * bool(pin.quantity)
    return {
        (source.block, period + source.duration * (source.kind == "make"))
        for source in request.sources
        for period in periods[source.product]
    }


def _check_order(request: NetworkRequest, order: Order) -> None:
    lot, source, quantity = order.lot, order.source, order.quantity
    if not (isfinite(quantity) and quantity > 0):
        raise CheckFailed(f"{lot} has no positive quantity")
    allowed = source.periods is None or lot.period in source.periods
    if not (allowed and lot.period >= 1 and order.ready <= request.periods):
        raise CheckFailed(f"{lot} cannot start in its period")
    if source.kind != "transfer" and lot.vintage > order.ready - source.age:
        raise CheckFailed(f"{lot} is fresher than its source delivers")
    if exceeds(source.min_lot, quantity):
        raise CheckFailed(f"{lot} is below its minimum")
    step = source.multiple
    if step and exceeds(abs(quantity - round(quantity / step) * step), 0, 10 * quantity):
        raise CheckFailed(f"{lot} is no multiple of {step}")
