"""Nets a production proposal against what has been ordered since its request was built."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from math import inf
from typing import NamedTuple

from odoo.fields import Domain
from odoo.models import BaseModel

from ..base import Planner, solver_id
from ..network.flows import Replaced, destination, warehouse_of
from ..network.pins import read_pins
from ..orders import manufacturing, purchasing
from ..orders.netting import reduce_rows
from .lots import Lot

# By node and order, the quantity.
Ordered = dict[str, dict[str, float]]


class Order(NamedTuple):
    node: str
    key: str  # Backorders share their order's.
    ready: date
    quantity: float
    document: BaseModel
    subtype_id: int = 0


def open_orders(planner: Planner, replaced: Replaced, since: datetime) -> list[Order]:
    """Those that stay and are not the run's own, with those that were done after `since`."""
    return [
        *_made(planner, replaced.productions, since),
        *_bought(planner, replaced.rfqs),
        *_moved(planner, replaced.transfers, since),
    ]


def totals(orders: Sequence[Order]) -> Ordered:
    found: Ordered = defaultdict(lambda: defaultdict(float))
    for order in orders:
        found[order.node][order.key] += order.quantity
    return found


def net(
    planner: Planner, rows: Sequence[BaseModel], lots: Mapping[int, Lot], replaced: Replaced
) -> None:
    """Each part of a large plan nets what is new since the last."""
    run = planner.run
    orders = open_orders(planner, replaced, run.requested_at)
    before, now = run.basis["ordered"], totals(orders)
    by_node: dict[str, list[BaseModel]] = defaultdict(list)
    for row in rows:
        by_node[lots[row.lot_index].node].append(row)
    firsts = {(order.node, order.key): order for order in reversed(orders)}
    pins = read_pins(planner, replaced) if any(lot.is_pinned for lot in lots.values()) else ()
    pinned = {(*pin.key, pin.day): set(pin.orders) for pin in pins}

    def coverable(rows: list[BaseModel], order: Order) -> list[BaseModel]:
        """A pinned row gives way only to an order of its own day."""
        steps = order.document
        steps = steps._perish_steps() if pins and steps._name == "stock.picking" else steps
        held = {row: pinned.get((row.product_id, row.warehouse_id, row.date)) for row in rows}
        own = [row for row, orders in held.items() if orders and orders.intersection(steps)]
        return own + _coverable(planner, [row for row in rows if held[row] is None], lots, order)

    def orderable(row: BaseModel, quantity: float) -> float:
        lot = lots[row.lot_index]
        least = lot.sizing.sent.get("min_lot", 0.0)
        return 0.0 if row.uom_id.is_zero(quantity) else lot.rounded(max(quantity, least))

    for node, own in by_node.items():
        old, new = before.get(node, {}), now.get(node, {})
        increases = [
            (more, coverable(own, firsts[node, key]))
            for key, quantity in new.items()
            if (more := quantity - old.get(key, 0.0)) > 0
        ]
        reduce_rows(increases, sum(new.values()) - sum(old.values()), orderable)
    if now != before:
        run.basis = run.basis | {"ordered": now}


def _coverable(
    planner: Planner, rows: list[BaseModel], lots: Mapping[int, Lot], order: Order
) -> list[BaseModel]:
    """The rows whose first demand the order's goods can meet, the closest in time first."""
    product, ready = planner.sent_products[order.node], planner.period(order.ready)
    periods = [period for period, mean in enumerate(product.get("demand", ()), 1) if mean]
    periods += [row["period"] for row in product["firm_demand"]]
    periods += [lot.period for lot in lots.values() if order.node in lot.upstream]
    life = min(subtype.get("usable_periods", inf) for subtype in product["subtypes"])

    def is_met(lot: Lot) -> bool:
        needed = min((period for period in periods if period >= lot.ready), default=lot.ready)
        return ready <= needed < ready + life - lot.sizing.sent.get("age", 0)

    def distance(row: BaseModel) -> tuple[bool, int, int]:
        lot = lots[row.lot_index]
        is_other = bool(order.subtype_id) and lot.solved["subtype"] != str(order.subtype_id)
        return is_other, abs(lot.ready - ready), lot.ready

    return sorted((row for row in rows if is_met(lots[row.lot_index])), key=distance)


def _made(planner: Planner, replaced: BaseModel, since: datetime) -> Iterator[Order]:
    for order in replaced.search(_scope(planner, "", since, "date_finished")) - replaced:
        if order.bom_id.type != "subcontract":  # Its purchase line counts.
            group, node = order.production_group_id or order, manufacturing.solver_id_of(order)
            ready = manufacturing.ready_day(order)
            yield Order(node, repr(group), ready, order.product_uom_qty, order)


def _bought(planner: Planner, replaced: BaseModel) -> Iterator[Order]:
    recent = Domain("date_planned", ">=", planner.day(0))
    recent |= Domain("move_ids.date", ">=", planner.day(0))  # It came late.
    domain = _scope(planner, "order_id.") & Domain("order_id", "not in", replaced.ids)
    for line in planner.env["purchase.order.line"].search(domain & (purchasing.OPEN | recent)):
        if line.product_id and (warehouse := line._perish_warehouse()):
            ready = warehouse._perish_day(line.date_planned or line.order_id.date_order)
            node = solver_id(line.product_id, warehouse)
            yield Order(node, repr(line), ready, line.product_uom_qty, line.order_id)


def _moved(planner: Planner, replaced: BaseModel, since: datetime) -> Iterator[Order]:
    arriving = Domain(
        [
            ("location_usage", "in", ("internal", "transit")),
            ("location_dest_usage", "=", "internal"),
            ("picking_id", "not in", replaced.ids),
        ]
    )
    domain = _scope(planner, "picking_id.", since, "date") & arriving
    for move in planner.env["stock.move"].search(domain):
        warehouse = warehouse_of(destination(move))
        if warehouse and warehouse != warehouse_of(move.location_id):
            node, ready = solver_id(move.product_id, warehouse), warehouse._perish_day(move.date)
            subtype_id = move.perish_subtype_id.id
            yield Order(node, repr(move), ready, move.product_qty, move.picking_id, subtype_id)


def _scope(planner: Planner, path: str, since: datetime | None = None, end: str = "") -> Domain:
    """`path` leads to the document, and `end` is the date on which a record was done."""
    run = planner.run
    domain = Domain("company_id", "=", run.company_id.id) & Domain("state", "!=", "cancel")
    domain &= ~Domain(f"{path}perish_run_id", "=", run.id)
    return domain & (Domain("state", "!=", "done") | Domain(end, ">=", since)) if since else domain
