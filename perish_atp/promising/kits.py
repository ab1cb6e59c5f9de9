"""Kits of perishable goods: how many a quotation could have. For sold ones, see `deliveries`."""

import math
from collections import defaultdict
from dataclasses import replace

from odoo.models import BaseModel

from ..rules.sublot import TOLERANCE, Flow
from .harvests import harvest_of
from .last_delivery import newest_delivered
from .ledger import Ledger
from .needs import need_of


def components_of(line: BaseModel) -> dict[BaseModel, float]:
    """The perishable components of one of the line's units, each in its own unit."""
    line = line.sudo().with_company(line.company_id)  # Customers cannot read bills.
    kit = line.product_id._origin
    if not (kit.is_kits and line.product_uom_id):
        return {}
    bill = kit.env["mrp.bom"]._bom_find(kit, company_id=line.company_id.id, bom_type="phantom")[kit]
    if not bill:
        return {}
    units = line.product_uom_qty or 1.0  # Odoo rounds the components of the whole line.
    batches = line.product_uom_id._compute_quantity(units, bill.product_uom_id, round=False)
    never = line.product_no_variant_attribute_value_ids._origin
    components: dict[BaseModel, float] = defaultdict(float)
    for row, data in bill.explode(kit, batches / bill.product_qty, never_attribute_values=never)[1]:
        if (component := row.product_id).perish_is_perishable and data["qty"] > 0:
            quantity = row.product_uom_id._compute_quantity(
                data["qty"], component.uom_id, round=False
            )
            components[component] += quantity / units
    return components


def servable(line: BaseModel) -> dict[BaseModel, float]:
    """For how many of a quotation line's units each component suffices, beside the other lines.

    The line may be unsaved. Components that are ordered for the sale are left out.
    """
    warehouse, line = line.warehouse_id, line.sudo()  # As in `components_of`.
    components = {c: each for c, each in components_of(line).items() if _is_from_stock(line, c)}
    if not (components and warehouse):
        return {}
    warehouse.check_access("read")  # The ledger would answer for any company's.
    others = line.order_id.order_line.filtered(
        lambda other: (
            other != line
            and not (other._origin and other._origin == line._origin)
            and other.warehouse_id == line.warehouse_id
            and other.state != "sale"
        )
    )
    subtypes = line.env["product.product"].union(*components).perish_subtype_ids
    ledger = Ledger(subtypes, line.warehouse_id, without_lines=others._origin.ids)
    taken: dict[BaseModel, float] = defaultdict(float)
    for other in others:
        if other.perish_harvest_date and other.product_id in components:
            stock = ledger.stock(other.perish_subtype_id, line.warehouse_id)
            sublot = stock.sublot(harvest_of(other))
            sublot.add(Flow.PROMISED, other._perish_ordered(), other.perish_ship_date)
        elif other.perish_state == "quoted":  # A form does not send an unsaved line's harvest.
            taken[other.product_id] += other._perish_ordered()
        for component, each in components_of(other).items():
            taken[component] += each * other.product_uom_qty
    most = {c: max(_free(line, c, ledger) - taken[c], 0.0) / n for c, n in components.items()}
    if line.product_uom_id._perish_is_counted() and not line.product_uom_qty % 1:
        return {component: math.floor(units + TOLERANCE) for component, units in most.items()}
    return most


def _free(line: BaseModel, component: BaseModel, ledger: Ledger) -> float:
    """A kit takes any subtype, and may mix harvests."""
    warehouse, customers = line.warehouse_id, line.order_id._perish_customers()
    need = replace(need_of(line), quantity=0.0, min_days=customers._perish_min_days(component))
    if any(customers.mapped("perish_refuses_older")):
        own = [("company_id", "=", line.company_id.id)]
        need = replace(need, harvested_from=newest_delivered(component, customers[0]._origin, own))
    stocks = (ledger.stock(subtype, warehouse) for subtype in component.perish_subtype_ids)
    return sum(offer.free for stock in stocks for offer in stock.offers(need) if not offer.obstacle)


def _is_from_stock(line: BaseModel, component: BaseModel) -> bool:
    """False if Odoo's rule makes it to order, or has a vendor ship it."""
    values = {
        "route_ids": line.route_ids._origin,
        "warehouse_id": line.warehouse_id,
        "company_id": line.company_id,
    }
    rule = line.env["stock.rule"]._get_rule(component, line._get_location_final(), values)
    if rule.location_src_id.perish_warehouse_id:
        return rule.procure_method == "make_to_stock"
    return not rule or rule.location_src_id.usage == "internal"
