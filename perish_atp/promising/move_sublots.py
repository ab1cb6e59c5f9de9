"""Keeps `perish.move.sublot` in step with by-products, transfers and unpromised deliveries.

Following a transfer is too slow for order entry, so the outcome is stored. Like a computed field,
it is marked as stale by a write, and brought up to date before it is read or committed.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from odoo.api import Environment
from odoo.models import BaseModel

from ..rules.days import noon_of
from ..rules.sublot import Flow
from . import transfers
from .changes import mark_changed, revalidating
from .harvests import OF_GOODS, harvest_values
from .transfers import Entry, Goods

# The products that have changed since the last update, and in the whole transaction.
STALE, CHANGED = "perish_atp.stale_products", "perish_atp.changed_products"
UNRESERVED = ("waiting", "confirmed", "partially_available")
KEY_FIELDS = (
    "move_id",
    "warehouse_id",
    "subtype_id",
    *OF_GOODS,
    "flow",
    "date",
    "lead_days",
)


def mark_stale(products: BaseModel) -> None:
    if not products:
        return
    env, precommit = products.env, products.env.cr.precommit
    if CHANGED not in precommit.data:
        precommit.add(lambda: _before_commit(env))
    for key in (STALE, CHANGED):
        precommit.data.setdefault(key, set()).update(products.ids)


@contextmanager
def updating(env: Environment) -> Iterator[None]:
    """As `revalidating`, but first tell the warehouses whose expected goods have changed."""
    with revalidating(env):
        yield
        update(env)


def update(env: Environment) -> None:
    # Computing these can change a by-product.
    env["mrp.production"].flush_model(["move_finished_ids", "perish_harvest_date"])
    if product_ids := env.cr.precommit.data.pop(STALE, None):
        env = env(su=True, context={"lang": env.context.get("lang")})  # As in `revalidate`.
        for product in env["product.product"].browse(sorted(product_ids)).exists():
            _store(product, _entries(product))


def _before_commit(env: Environment) -> None:
    """Update all once more, as order lines may since have taken or left the same goods."""
    with updating(env):
        env.cr.precommit.data[STALE] = env.cr.precommit.data.pop(CHANGED)


def _entries(product: BaseModel) -> list[Entry]:
    if not product.perish_is_perishable:
        return []
    moves = product.env["stock.move"].search(
        [
            ("product_id", "=", product.id),
            ("state", "not in", ("done", "cancel")),
            ("purchase_line_id", "=", False),
            "|",
            ("location_dest_id.usage", "in", ("internal", "transit")),
            ("state", "in", UNRESERVED),
        ]
    )
    entries = transfers.entries(
        moves.filtered(lambda move: move._perish_changes_warehouse() or _waits_to_deliver(move))
    )
    for move in moves.filtered(lambda move: move._perish_is_byproduct()):
        if warehouse := move.location_dest_id.perish_warehouse_id:
            entries += [(move, warehouse, goods) for goods in _byproduct_goods(move)]
    return entries


def _waits_to_deliver(move: BaseModel) -> bool:
    """A make-to-order move has nothing to claim until its own order is confirmed."""
    return (
        move.state in UNRESERVED
        and bool(move.location_id.perish_warehouse_id)
        and (move.procure_method == "make_to_stock" or bool(move.move_orig_ids))
        and move._perish_is_unpromised_delivery()
    )


def _byproduct_goods(move: BaseModel) -> Iterator[Goods]:
    flow = Flow.DRAFT if move.state == "draft" else Flow.PLANNED
    harvested = move._perish_usual_harvest(move.date)
    day = move.location_dest_id.warehouse_id._perish_day(move.date)
    shares = move.product_id._perish_usual_shares()
    margins = move.env["perish.share.estimate"]._margins(move.company_id, shares)
    for subtype, share in shares.items():
        quantity, uncertain = move.product_qty * share, margins[subtype] / share
        yield Goods(subtype, harvested, quantity, flow, day, uncertain=uncertain)


def _store(product: BaseModel, entries: list[Entry]) -> None:
    wanted: dict[tuple[Any, ...], float] = defaultdict(float)
    margins: dict[tuple[Any, ...], float] = defaultdict(float)
    for move, warehouse, goods in entries:
        sublot = (warehouse.id, goods.subtype.id, *harvest_values(goods.harvested).values())
        noon = noon_of(goods.day, warehouse._perish_zone())
        key = (move.id, *sublot, goods.flow.value, noon, goods.lead_days)
        wanted[key] += goods.quantity
        margins[key] += goods.quantity * goods.uncertain
    rows = product.env["perish.move.sublot"].search([("subtype_id.product_id", "=", product.id)])
    outdated = rows.browse()
    for row in rows:
        key = tuple(row._fields[name].convert_to_write(row[name], row) for name in KEY_FIELDS)
        if (wanted.get(key), margins[key]) == (row.quantity, row.margin):
            del wanted[key]
        else:
            outdated |= row
    vals_list = [
        dict(zip(KEY_FIELDS, key, strict=True), quantity=quantity, margin=margins[key])
        for key, quantity in wanted.items()
        if quantity
    ]
    if outdated or vals_list:
        product.env["perish.lock"]._take([f"move sublots {product.id}"])
        outdated.unlink()
        for warehouse, new in rows.create(vals_list)._planned().grouped("warehouse_id").items():
            mark_changed(product, warehouse, expected=new)
