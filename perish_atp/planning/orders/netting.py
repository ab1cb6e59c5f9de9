"""Nets a proposal's rows against the orders that were confirmed or added while it was solved."""

from collections.abc import Callable, Iterable

from odoo.models import BaseModel

# By how much an order has grown since the request, and the rows it can cover, the best first.
Increase = tuple[float, Iterable[BaseModel]]


def reduce_rows(
    increases: Iterable[Increase],
    net_increase: float,
    round_up: Callable[[BaseModel, float], float] = lambda _row, quantity: quantity,
) -> None:
    """Reduce the rows of one product in one warehouse, by at most `net_increase` in all.

    That limit allows for orders that have shrunk, so that orders which were only merged, or
    cancelled and entered again, cover nothing. `round_up` makes a row's remainder orderable.
    """
    for increase, rows in increases:
        for row in rows:
            if (covered := min(increase, net_increase, row.quantity)) > 0:
                increase, net_increase = increase - covered, net_increase - covered
                row.quantity = round_up(row, row.quantity - covered)
                if row.uom_id.is_zero(row.quantity):
                    row.status = "ordered"
