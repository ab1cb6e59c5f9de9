"""Marks the products whose supply has changed, and revalidates their promises afterwards.

Odoo changes stock in many small writes, and the states between them are inconsistent: a split
manufacturing order shrinks before its backorder exists. So a write only calls `mark_changed`.
Revalidation runs when the outermost `revalidating` block ends, or else before the commit.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date

from odoo.api import Environment
from odoo.models import BaseModel

from .revalidation import Change, revalidate

KEY = "perish_atp.changes"


@dataclass
class Pending:
    depth: int = 0
    changes: dict[tuple[int, int], Change] = field(default_factory=dict)


def mark_changed(
    products: BaseModel,
    warehouses: BaseModel | None = None,
    *,
    cause: str | None = None,
    expected: BaseModel | None = None,
    arrived: BaseModel | None = None,
    edited_lines: BaseModel | None = None,
    released: date | None = None,
) -> None:
    """Note a change to the products' supply in some warehouses, or in all of them.

    `expected` is a changed supply order, and `arrived` are lots just received or relabelled:
    promises may move to their harvest dates. `edited_lines` are order lines whose moves have
    changed: if supply is now short, they lose it first. `released` is a harvest of which a line
    may now want less: what order entry added to it is given back.
    """
    env = products.env
    if warehouses is None:
        warehouses = env["stock.warehouse"].sudo().search([])  # Subtypes span companies.
    pending = _pending(env)
    for product_id in products.ids:
        for warehouse_id in warehouses.ids:
            change = pending.changes.setdefault((product_id, warehouse_id), Change())
            change.cause = change.cause or cause
            change.expected += expected or []
            change.arrived += arrived or []
            change.edited_lines.update(edited_lines or [])
            change.released.update([released] if released else [])
    if pending.changes and not env.cr.precommit.data.get(KEY):
        env.cr.precommit.data[KEY] = True
        env.cr.precommit.add(lambda: _revalidate_pending(env))


@contextmanager
def revalidating(env: Environment) -> Iterator[None]:
    """Defer revalidation until the block ends."""
    pending = _pending(env)
    pending.depth += 1
    try:
        yield
    finally:
        pending.depth -= 1
    _revalidate_pending(env)


def _pending(env: Environment) -> Pending:
    return env.cr.cache.setdefault(KEY, Pending())


def _revalidate_pending(env: Environment) -> None:
    pending = _pending(env)
    if pending.depth:
        return
    pending.depth += 1
    try:
        while pending.changes:
            key = min(pending.changes)
            revalidate(env, *key, pending.changes.pop(key))
    finally:
        pending.depth -= 1
