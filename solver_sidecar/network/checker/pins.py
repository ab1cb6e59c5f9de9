"""Checks that no pin is exceeded, and lists what the plan misses of each."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from solver_sidecar.errors import CheckFailed
from solver_sidecar.network.checker.lines import check_lines
from solver_sidecar.network.checker.lots import Order, exceeds
from solver_sidecar.network.checker.shortages import Causes
from solver_sidecar.network.schema import NetworkRequest


def check_pins(request: NetworkRequest, orders: list[Order]) -> dict[tuple[str, int], float]:
    """By product and period, what is missed of each pin."""
    planned: dict[tuple[str, int], float] = defaultdict(float)
    for order in orders:
        planned[order.source.product, order.lot.period] += order.quantity
    missed = {}
    for pin in request.pins:
        quantity = planned[key := (pin.product, pin.period)]
        if exceeds(quantity, pin.quantity):
            raise CheckFailed(f"{pin.product} has more than is pinned in period {pin.period}")
        missed[key] = pin.quantity - quantity if exceeds(pin.quantity, quantity) else 0.0
    return missed


def missed_pins(
    request: NetworkRequest, orders: list[Order], causes: Causes
) -> Iterator[dict[str, Any]]:
    pinned = [row for row in orders if (row.source.product, row.lot.period) in causes.missed]
    load = check_lines(request, pinned, [[] for _ in pinned])
    for (product, period), quantity in causes.missed.items():
        if quantity:
            cause, detail = causes.of_pin(product, period, load)
            where = {"product": product, "period": period, "quantity": quantity}
            yield where | {"cause": cause, "detail": detail}
