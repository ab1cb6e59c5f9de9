"""The requests for quotation (RFQs) that a plan replaces, nets against, and writes."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime

from odoo import fields
from odoo.fields import Domain
from odoo.models import BaseModel

from ...rules.days import noon_of, start_of
from ..base import Json, Planner, parse_solver_id
from ..network.flows import RFQ_STATES
from ..schema.procurement import Purchase
from ..vendors import VendorPrice, orderable, vendor_prices
from .netting import reduce_rows

OPEN = Domain("state", "in", RFQ_STATES) | Domain(
    "move_ids", "any", [("state", "not in", ("done", "cancel"))]
)


def replaceable(planner: Planner, kinds: tuple[str, ...] = ("procurement",)) -> BaseModel:
    """The drafts that runs of these kinds made, and nobody has edited or sent.

    A run that looked further ahead may have bought for days that this one cannot see.
    """
    drafts = planner.env["purchase.order"].search(
        [
            ("state", "=", "draft"),
            ("perish_run_id.kind", "in", kinds),
            ("picking_type_id.warehouse_id", "in", planner.warehouses.ids),
        ]
    )
    return drafts._perish_untouched().filtered(
        lambda draft: draft.perish_run_id._planner().last_day <= planner.last_day
    )


def ordered_by_line(
    planner: Planner, materials: BaseModel, replaced: BaseModel
) -> dict[str, float]:
    """For the basis: the quantity of each purchase line when the request is built."""
    return {str(line.id): _ordered(line) for line in _lines(planner, materials, replaced, [])}


def row_values(planner: Planner, purchases: list[Purchase]) -> Iterator[Json]:
    for purchase in purchases:
        material, warehouse = parse_solver_id(planner.env["product.product"], purchase["material"])
        vendor, _warehouse = parse_solver_id(planner.env["res.partner"], purchase["supplier"])
        day = planner.day(purchase["period"])
        price = material and warehouse and vendor_prices(material, day).get(vendor)
        if price and (quantity := _orderable(price, purchase["quantity"])):
            yield {
                "product_id": material.id,
                "warehouse_id": warehouse.id,
                "vendor_id": vendor.id,
                "date": day,
                "arrives": planner.day(purchase["arrives"]),
                "quantity": quantity,
                "price": purchase["price"],
            }


def price_of(row: BaseModel) -> VendorPrice | None:
    return vendor_prices(row.product_id, row.date).get(row.vendor_id)


def net(planner: Planner, rows: BaseModel, replaced: BaseModel) -> None:
    """Reduce the rows by what has been ordered since the request, if it arrives in time."""
    before = planner.run.basis["purchases"]
    lines = _lines(planner, rows.product_id, replaced, list(map(int, before)))
    by_key = lines.grouped(lambda line: (line.product_id, line._perish_warehouse()))
    for key, key_rows in rows.grouped(lambda row: (row.product_id, row.warehouse_id)).items():
        increases = [
            (_ordered(line) - before.get(str(line.id), 0.0), _coverable(key_rows, line))
            for line in by_key.get(key, lines.browse()).sorted("date_planned")
        ]
        reduce_rows(increases, sum(increase for increase, _rows in increases), _round_up)


def write_rfqs(run: BaseModel, rows: BaseModel, replaced: BaseModel) -> None:
    replaced.button_cancel()  # Odoo deletes only cancelled orders.
    replaced.unlink()
    by_rfq = rows.grouped(lambda row: (row.vendor_id, row.warehouse_id, row.date))
    for own in by_rfq.values():
        rfq = write_rfq(run, {row: price for row in own if (price := price_of(row))})
        rfq._perish_store_fingerprint()


def write_rfq(run: BaseModel, prices: Mapping[BaseModel, VendorPrice]) -> BaseModel:
    """From rows of one vendor, warehouse and day, each with its price."""
    first, price = next(iter(prices.items()))
    rfq = create_rfq(run, first.warehouse_id, price, first.date)
    run.env["purchase.order.line"].create(
        [line_values(rfq, price, row.quantity, row.arrives) for row, price in prices.items()]
    )
    first.union(*prices).write({"purchase_id": rfq.id, "status": "applied"})
    return rfq


def create_rfq(run: BaseModel, warehouse: BaseModel, price: VendorPrice, day: date) -> BaseModel:
    """An empty RFQ, to be sent on `day`."""
    moment = max(noon_of(day, warehouse._perish_zone()), fields.Datetime.now())
    values = rfq_values(warehouse, price, run.name, moment)
    return run.env["purchase.order"].create(values | {"perish_run_id": run.id})


def rfq_values(warehouse: BaseModel, price: VendorPrice, origin: str, moment: datetime) -> Json:
    need = {"supplier": price.line, "date_order": moment}
    values = warehouse.buy_pull_id._prepare_purchase_order(warehouse.company_id, [origin], [need])
    return {**values, "picking_type_id": warehouse.in_type_id.id}


def add_line(rfq: BaseModel, price: VendorPrice, quantity: float, arrives: date) -> BaseModel:
    return rfq.env["purchase.order.line"].create(line_values(rfq, price, quantity, arrives))


def line_values(rfq: BaseModel, price: VendorPrice, quantity: float, arrives: date) -> Json:
    """Odoo chooses the price break, and converts the unit and the currency.

    The goods are due as their day begins, so that no order of that day finds them late.
    """
    warehouse, product = rfq.picking_type_id.warehouse_id, price.product
    due = start_of(arrives, warehouse._perish_zone())
    ordered = min(rfq.date_order, max(due, fields.Datetime.now()))
    values = rfq.env["purchase.order.line"]._prepare_purchase_order_line_from_procurement(
        product,
        quantity,
        product.uom_id,
        warehouse.lot_stock_id,
        product.name,
        rfq.origin,
        rfq.company_id,
        {"supplier": price.line, "date_planned": due},
        rfq,
    )
    # Odoo moves both dates to the vendor's delivery day, by UTC. The plan has allowed for it.
    if rfq.date_order != ordered:
        rfq.date_order = ordered
    return values | {"date_planned": due}


def _coverable(rows: BaseModel, line: BaseModel) -> BaseModel:
    arrives = line._perish_warehouse()._perish_day(line.date_planned)
    return rows.filtered(lambda row: row.arrives >= arrives).sorted("arrives")


def _round_up(row: BaseModel, quantity: float) -> float:
    return _orderable(price, quantity) if (price := price_of(row)) else row.quantity


def _orderable(price: VendorPrice, quantity: float) -> float:
    return orderable(price.product.uom_id, quantity, price.minimum, price.pack)


def _ordered(line: BaseModel) -> float:
    return 0.0 if line.state == "cancel" else line.product_uom_qty


def _lines(
    planner: Planner, materials: BaseModel, replaced: BaseModel, known: list[int]
) -> BaseModel:
    """Lines that are open, `known`, or recent enough to have been received since the request."""
    recent = Domain("date_planned", ">=", planner.day(0)) | Domain("id", "in", known)
    return planner.env["purchase.order.line"].search(
        Domain("product_id", "in", materials.ids)
        & Domain("order_id.picking_type_id.warehouse_id", "in", planner.warehouses.ids)
        & Domain("order_id", "not in", replaced.ids)
        & (OPEN | recent)
    )
