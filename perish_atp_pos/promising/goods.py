"""Finds the goods that left a till or came back to it, whether or not a lot was typed."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from odoo.addons.perish_atp.promising.harvests import label_of
from odoo.addons.perish_atp.promising.ledger import Ledger
from odoo.addons.perish_atp.promising.ownership import is_ours_to_sell
from odoo.addons.perish_atp.rules.sublot import FOR_NEW_LINE, FOR_PROMISE, TOLERANCE, Flow
from odoo.models import BaseModel


class Goods(NamedTuple):
    """What tells one quant from another, under the names of a move line's fields."""

    location_id: BaseModel
    lot_id: BaseModel
    package_id: BaseModel
    owner_id: BaseModel

    @classmethod
    def of(cls, record: BaseModel) -> "Goods":
        return cls(*(record[name] for name in cls._fields))


# Quantities are in the product's unit.
Parts = list[tuple[Goods, float]]


def total(parts: Parts) -> float:
    return sum(quantity for _goods, quantity in parts)


def has_perishables(product: BaseModel, company: BaseModel) -> bool:
    """Whether the product is perishable, or is a kit that holds one that is."""
    product = product.sudo().with_company(company)  # A cashier cannot always read bills.
    if not product.is_kits:
        return product.perish_is_perishable
    bom = product.env["mrp.bom"]._bom_find(product, company_id=company.id, bom_type="phantom")
    components = bom[product].explode(product, 1)[1] if bom[product] else []
    return any(line.product_id.perish_is_perishable for line, _values in components)


def in_stock(
    product: BaseModel, location: BaseModel, quantity: float, lots: BaseModel, line: BaseModel
) -> Parts:
    """Up to that quantity from the stock, of the `lots` if any were typed.

    Goods that are fit and free go first, then promised ones, and last those unfit for sale.
    `line` is the sales order line that is being settled, if any: the product's own, or a kit's.
    """
    quants = _candidates(product, location, lots, line)
    left = {quant: quant.quantity for quant in quants}
    handed_over = _handed_over(product)
    for quant in quants:
        left[quant] -= handed_over[Goods.of(quant)]
    warehouse = location.warehouse_id
    ledger = Ledger(quants.lot_id.perish_subtype_id, warehouse, without_lines=line.ids)
    parts: Parts = []
    for only_free in (True, False):
        for quant in quants:
            free = _free(quant, ledger, line) if only_free else math.inf
            part = min(quantity - total(parts), left[quant], free)
            if part > TOLERANCE:
                parts.append((Goods.of(quant), part))
                left[quant] -= part
                if quant.lot_id.perish_subtype_id:
                    ledger.sublot_of(quant.lot_id, warehouse).add(Flow.ON_HAND, -part)
    return parts


def sold(move_lines: Iterable[BaseModel], move: BaseModel, lots: BaseModel) -> Parts:
    """Up to a refund's quantity of what the move lines took out and have not brought back."""
    out: dict[Goods, float] = defaultdict(float)
    # A kit's component and the same product sold loose may have been of different lots.
    for move_line in sorted(move_lines, key=lambda ml: ml.move_id.bom_line_id != move.bom_line_id):
        if move_line.product_id == move.product_id and (not lots or move_line.lot_id in lots):
            sign = move_line.location_dest_id._is_outgoing() - move_line.location_id._is_outgoing()
            goods = Goods.of(move_line)._replace(
                location_id=move.location_id, package_id=move_line.package_id.browse()
            )
            out[goods] += sign * move_line.quantity_product_uom
    parts: Parts = []
    for goods, quantity in out.items():
        if (part := min(quantity, move.product_qty - total(parts))) > TOLERANCE:
            parts.append((goods, part))
    return parts


def is_too_old(lot: BaseModel, warehouse: BaseModel) -> bool:
    return bool(lot.removal_date) and (
        warehouse._perish_day(lot.removal_date) < warehouse._perish_today()
    )


def _candidates(
    product: BaseModel, location: BaseModel, lots: BaseModel, line: BaseModel
) -> BaseModel:
    """The quants, best first. Odoo's removal strategy breaks ties."""
    quants = product.env["stock.quant"]._gather(product, location).filtered("lot_id")
    if lots:  # A typed lot may have been fetched from anywhere in the warehouse.
        quants = quants.filtered(lambda quant: quant.lot_id in lots) | lots.quant_ids.filtered(
            lambda quant: (
                quant.location_id.usage == "internal"
                and quant.location_id.warehouse_id == location.warehouse_id
            )
        )
    subtype = line.perish_subtype_id or product._perish_subtypes()[:1]
    return quants.filtered(lambda quant: quant.quantity > 0).sorted(
        lambda quant: (
            not _is_fit(quant),
            not quant.location_id._child_of(location),
            not (line.perish_subtype_id and label_of(quant.lot_id) == label_of(line)),
            bool(line.perish_subtype_id) and quant.lot_id.perish_subtype_id != subtype,
            misses_terms(quant.lot_id, line),
            quant.lot_id.perish_subtype_id != subtype,
        )
    )


def _handed_over(product: BaseModel) -> dict[Goods, float]:
    """What the order's other lines have taken, and is not booked yet."""
    taken: dict[Goods, float] = defaultdict(float)
    for move_line in product.env["stock.move.line"].search(
        [
            ("product_id", "=", product.id),
            ("state", "not in", ("done", "cancel")),
            ("picking_id.perish_at_till", "=", True),
        ]
    ):
        taken[Goods.of(move_line)] += move_line.quantity_product_uom
    return taken


def _is_fit(quant: BaseModel) -> bool:
    lot = quant.lot_id
    is_unfit = lot.perish_on_hold or is_too_old(lot, quant.location_id.warehouse_id)
    return is_ours_to_sell(quant) and not is_unfit


def misses_terms(lot: BaseModel, line: BaseModel) -> bool:
    min_days = line.order_id._perish_customers()._perish_min_days(lot.product_id)
    return bool(min_days and lot.perish_subtype_id) and lot.perish_days_left < min_days


def _free(quant: BaseModel, ledger: Ledger, line: BaseModel) -> float:
    """What can be taken of the quant without breaking another claim."""
    lot, warehouse = quant.lot_id, quant.location_id.perish_warehouse_id
    if not _is_fit(quant):
        return 0.0
    if not (lot.perish_subtype_id and warehouse):
        return quant.available_quantity
    is_own = line.perish_state == "promised" and label_of(lot) == label_of(line)
    sublot = ledger.sublot_of(lot, warehouse)
    return sublot.available(sublot.today, FOR_PROMISE if is_own else FOR_NEW_LINE)
