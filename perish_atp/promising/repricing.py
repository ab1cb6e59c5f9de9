"""Collects the order lines that the addon reprices, for what depends on an order's prices.

A promotion must not be worked out while lines are half split, or a form is half saved. So
`sale.order.line._perish_after_repricing` is called only when the outermost block ends.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from odoo.api import Environment

KEY = "perish_atp.repriced"


@contextmanager
def repricing(env: Environment) -> Iterator[set[int]]:
    """Yields the ids of the lines repriced so far, for the block to add to."""
    if KEY in env.cr.cache:
        yield env.cr.cache[KEY]
        return
    repriced: set[int] = set()
    env.cr.cache[KEY] = repriced
    try:
        yield repriced
    finally:
        env.cr.cache.pop(KEY, None)
    if repriced:
        env["sale.order.line"].browse(sorted(repriced))._perish_after_repricing()
