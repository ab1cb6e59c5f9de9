"""A node's firm demand: confirmed lines with no lot, and what open moves have yet to take."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date

from odoo.models import BaseModel

from ...promising import prices
from ..demand import Demand, Key
from .flows import Flow, Flows, destination, uncounted, warehouse_of


@dataclass
class FirmNeed:
    day: date
    quantity: float
    document: str
    price: float = 0.0
    subtype: BaseModel | None = None
    max_age: int | None = None
    whole: bool = False
    flow: Flow | None = None  # Without one, it is an order line that has no lot.

    @property
    def is_component(self) -> bool:
        if self.flow is None:
            return False
        move = self.flow.move  # A subcontractor's order takes its components by a transfer.
        return not move or bool((move | move.move_dest_ids).raw_material_production_id)


def needs_of(key: Key, demand: Demand, flows: Flows) -> list[FirmNeed]:
    return sorted([*_lines(key, demand), *_claims(key, flows)], key=lambda need: need.day)


def daily_totals(needs: Iterable[FirmNeed], days: list[date]) -> list[float]:
    totals: dict[date, float] = defaultdict(float)
    for need in needs:
        totals[need.day] += need.quantity
    return [round(totals[day], 6) for day in days]


def sold_by_moves(key: Key, flows: Flows) -> Iterator[Flow]:
    """The deliveries that use up the forecast, beside the order lines that `Demand` reads."""
    for flow in flows.claims[key]:
        if flow.is_sale and not _is_promised(flow.move, key):
            yield flow


def _lines(key: Key, demand: Demand) -> Iterator[FirmNeed]:
    for line, need in demand.firm[key]:
        subtype, transport = line.perish_subtype_id, (need.arrives - need.ships).days
        max_age = _max_age(subtype, need.min_days, transport)
        yield FirmNeed(
            need.ships,
            need.quantity,
            line.order_id.name,
            _price(line, key[0]),
            subtype,
            min(max_age, (need.ships - need.harvested_from).days),
            whole=not any(line.order_id._perish_customers().mapped("perish_accepts_split")),
        )


def _claims(key: Key, flows: Flows) -> Iterator[FirmNeed]:
    product, warehouse = key
    counted: dict[BaseModel, float] = {}
    for flow in flows.claims[key]:
        move = flow.move
        need = FirmNeed(flow.day, flow.quantity, _document(flow), flow=flow)
        if product.perish_is_perishable:
            if flow.record._name == "stock.quant" or _is_promised(move, key):
                continue
            need.quantity = _unreserved(move, warehouse, counted) if move else flow.quantity
            need.subtype = move.perish_subtype_id or None
            if move.perish_harvest_date:  # Its destination counts on goods as fresh as these.
                need.max_age = max(
                    (flow.day - move.perish_harvest_date).days, product.perish_harvest_lag
                )
        if destination(move).usage == "customer":
            _add_terms(need, move)
        yield need


def _is_promised(move: BaseModel, key: Key) -> bool:
    """Whether it belongs to an order line that is promised, or that waits for a lot."""
    line = move.sale_line_id
    return (line.product_id, line.warehouse_id) == key and line.perish_state != "none"


def _unreserved(move: BaseModel, warehouse: BaseModel, counted: dict[BaseModel, float]) -> float:
    """What the ledger has not set aside for a move.

    `counted` holds what it has set aside for each earlier step, so that no two moves share that.
    """
    if move.location_id.perish_warehouse_id:
        return uncounted(move, warehouse)
    rest = move.product_qty - sum(move.move_line_ids.mapped("quantity_product_uom"))
    for step in move.move_orig_ids:  # It waits at the dock or a line, for goods from the stock.
        if step.state not in ("done", "cancel") and warehouse_of(step.location_id) == warehouse:
            if step not in counted:
                counted[step] = step.product_qty - uncounted(step, warehouse)
            taken = max(min(rest, counted[step]), 0.0)
            rest, counted[step] = rest - taken, counted[step] - taken
    return rest


def _add_terms(need: FirmNeed, move: BaseModel) -> None:
    product = move.product_id
    need.price = _price(move.sale_line_id, product)
    if product.perish_is_perishable:
        need.subtype = move._perish_ordered_subtype() or None
        customers, warehouse = move._perish_customers(), move.location_id.warehouse_id
        terms = customers._perish_min_days(product), customers._perish_transport_days(warehouse)
        if any(terms):
            subtypes = need.subtype or product._perish_usual_shares()
            need.max_age = min(_max_age(subtype, *terms) for subtype in subtypes)


def _price(line: BaseModel, product: BaseModel) -> float:
    is_priced = line.product_id == product and line.product_uom_qty > 0
    return max(prices.net_price(line) if is_priced else product._perish_list_price(), 0.0)


def _max_age(subtype: BaseModel, min_days: int, transport_days: int) -> int:
    return min(subtype.shelf_life - min_days, subtype.last_sellable_age) - transport_days


def _document(flow: Flow) -> str:
    if flow.record._name == "purchase.order.line":
        return flow.record.order_id.name
    return flow.move.sale_line_id.order_id.name or flow.move.reference or ""
