"""The periods that no order can serve, and why. Independent of the search's timetable."""

from typing import Literal, NamedTuple

from solver_sidecar.replenishment.schema import Product


class Cause(NamedTuple):
    name: Literal["lead_time", "closed", "shelf_life", "too_few_runs"]
    reason: str


def causes(product: Product) -> dict[int, Cause]:
    closed = set(product.closed_periods)
    found, last_order = {}, None
    for period in range(1, product.periods + 1):
        placed = period - product.lead_time
        if placed >= 1 and placed not in closed:
            last_order = placed
        if cause := _cause(product, placed, last_order):
            found[period] = cause
    return found


def _cause(product: Product, placed: int, last_order: int | None) -> Cause | None:
    """`placed` is when an order would have to be placed to arrive just in time."""
    if product.life <= 0:
        return Cause("shelf_life", f"ordered goods arrive at age {product.initial_age}, too old")
    if placed < 1:
        return Cause("lead_time", f"no order can arrive before period {product.lead_time + 1}")
    if last_order is None:
        return Cause("closed", f"no order can be placed before period {placed + 1}")
    if placed - last_order >= product.life:
        reason = f"goods ordered in period {last_order}, the last one open, have expired by then"
        return Cause("closed", reason)
    return None
