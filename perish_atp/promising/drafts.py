"""The drafts that can be promised: an applied plan's, and those written for a held quotation."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date

from odoo.fields import Domain
from odoo.models import BaseModel

from ..rules.sublot import AS_EXPECTED, TOLERANCE, Flow, Sublot
from .harvests import harvest_of
from .ledger import Ledger

SublotKey = tuple[BaseModel, BaseModel, date]  # Subtype, warehouse and harvest date.


@dataclass(frozen=True)
class Draft:
    """What a draft manufacturing order, purchase line or transfer brings to one sublot."""

    order: BaseModel
    key: SublotKey
    ready: date
    quantity: float
    origin: "Draft | None" = None  # What a transfer takes from the other warehouse, and when.
    margin: float = 0.0

    def add_to(self, ledger: Ledger, flow: Flow) -> None:
        _sublot(ledger, self.key).add(flow, self.quantity, self.ready, self.margin)


def add_to(ledger: Ledger) -> None:
    for draft in promisable(ledger):
        draft.add_to(ledger, Flow.TO_CONFIRM)


def promisable(ledger: Ledger, *, with_transfers: bool = True) -> list[Draft]:
    """The earliest first. Most ledgers have no draft, and need no further query."""
    subtypes = ledger.subtypes.browse()
    for subtype, _warehouse, stock in ledger.stocks():
        flows = (flow for sublot in stock.sublots.values() for flow, *_rest in sublot.flows)
        if Flow.DRAFT in flows:
            subtypes |= subtype
    if not subtypes:
        return []
    rows = subtypes.env["perish.move.sublot"].search(
        [
            ("subtype_id", "in", subtypes.ids),
            ("warehouse_id", "in", _promising_drafts(ledger.warehouses).ids),
            ("flow", "=", Flow.DRAFT.value),
            ("quantity", ">", 0),
        ]
    )
    products = subtypes.product_id | rows.production_id.product_id
    orders = promisable_orders(products, ledger.warehouses)
    found = [draft for order in orders for draft in _shares(order)]
    found += [_of_row(row, row.production_id) for row in rows if row.production_id in orders]
    if with_transfers:
        found += _transfers(rows.filtered("move_id.picking_id.perish_run_id"))
    return sorted(found, key=lambda draft: draft.ready)


def promisable_orders(products: BaseModel, warehouses: BaseModel) -> dict[BaseModel, None]:
    """Manufacturing orders and purchase lines that can still keep their date, earliest first."""
    env = products.sudo().env  # Salespeople can open neither kind.

    def scope(path: str) -> Domain:
        warehouse = f"{path}picking_type_id.warehouse_id"
        planned = Domain(f"{path}perish_run_id", "!=", False)
        planned &= Domain(warehouse, "in", _promising_drafts(warehouses).ids)
        here = Domain("product_id", "in", products.ids) & Domain(warehouse, "in", warehouses.ids)
        return here & (planned | Domain("perish_added_qty", ">", 0))

    made = env["mrp.production"].search(scope("") & Domain("state", "=", "draft"))
    unsigned = Domain("order_id.state", "in", ("draft", "sent"))
    bought = env["purchase.order.line"].search(scope("order_id.") & unsigned)
    orders = (order for order in (*made, *bought) if order._perish_can_firm())
    return dict.fromkeys(sorted(orders, key=lambda order: order._perish_arrival()))


def firm_where_short(ledger: Ledger, keys: Iterable[SublotKey], sale: BaseModel) -> None:
    """Confirm drafts until those sublots cover all the claims that the ledger has."""
    waiting = promisable(ledger)
    for key in keys:
        sublot = _sublot(ledger, key)
        while sublot.shortfall(0.0, sublot.today) > TOLERANCE:
            if not (order := next((draft.order for draft in waiting if draft.key == key), None)):
                break
            own = [draft for draft in waiting if _same(draft.order, order)]
            waiting = [draft for draft in waiting if not _same(draft.order, order)]
            _firm_origins([draft.origin for draft in own if draft.origin], sale)
            order._perish_firm(sale)
            for draft in own:
                draft.add_to(ledger, Flow.PLANNED)


def _same(one: BaseModel, other: BaseModel) -> bool:
    """Odoo warns if records of two models are compared."""
    return (one._name, one.id) == (other._name, other.id)


def _firm_origins(origins: list[Draft], sale: BaseModel) -> None:
    if origins:
        keys = [origin.key for origin in origins]
        subtypes = keys[0][0].union(*(subtype for subtype, _warehouse, _day in keys))
        ledger = Ledger(subtypes, keys[0][1], lock=True)
        for origin in origins:
            origin.add_to(ledger, Flow.RESERVED)
        firm_where_short(ledger, keys, sale)


def _promising_drafts(warehouses: BaseModel) -> BaseModel:
    """The warehouses whose company promises from a plan's drafts."""
    return warehouses.sudo().filtered(
        lambda warehouse: warehouse.company_id.perish_promise_from in ("plan", "capacity")
    )


def _sublot(ledger: Ledger, key: SublotKey) -> Sublot:
    subtype, warehouse, harvested = key
    return ledger.stock(subtype, warehouse).sublot(harvested)


def _shares(order: BaseModel) -> Iterator[Draft]:
    warehouse = order._perish_warehouse()
    ready = warehouse._perish_day(order._perish_arrival())
    for share in order.perish_share_ids:
        key = (share.subtype_id, warehouse, order.perish_harvest_date)
        whole = order.product_uom_qty
        yield Draft(order, key, ready, share.share * whole, margin=share.margin * whole)


def _of_row(row: BaseModel, order: BaseModel, origin: Draft | None = None) -> Draft:
    key = (row.subtype_id, row.warehouse_id, harvest_of(row))
    ready = row.warehouse_id._perish_day(row.date)
    return Draft(order, key, ready, abs(row.quantity), origin, row.margin)


def _transfers(rows: BaseModel) -> Iterator[Draft]:
    """Those that can still leave on their day, with goods that are there or can be firmed."""
    ledgers: dict[BaseModel, Ledger] = {}
    for row in rows:
        steps = row.move_id.browse(row.move_id._rollup_move_origs())
        leaving = steps.perish_sublot_ids.filtered(lambda other: other.quantity < 0)
        if len(leaving) != 1:
            continue
        origin, there = _of_row(leaving, row.move_id.picking_id), leaving.warehouse_id
        if there not in ledgers:
            ledgers[there] = Ledger(rows.subtype_id, there)
            for draft in promisable(ledgers[there], with_transfers=False):
                draft.add_to(ledgers[there], Flow.TO_CONFIRM)
        sublot = _sublot(ledgers[there], origin.key)
        is_in_time = there._perish_day(leaving.move_id.date) >= sublot.today
        if is_in_time and sublot.covers(origin.quantity, origin.ready, AS_EXPECTED):
            margin = sublot.uncertain(origin.quantity, origin.ready)
            origin.add_to(ledgers[there], Flow.RESERVED)
            yield replace(_of_row(row, origin.order, origin), margin=margin)
