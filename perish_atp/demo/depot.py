"""The demo company's second warehouse, and goods on their way to it."""

from datetime import datetime

from odoo.models import BaseModel

from . import catalogue


def make_depot(plant: BaseModel) -> BaseModel:
    """It makes and buys nothing, and is a day's drive from the plant."""
    depot = plant.create(
        {
            "name": catalogue.DEPOT,
            "code": "CITY",
            "perish_tz": plant.perish_tz,
            "manufacture_to_resupply": False,
            "buy_to_resupply": False,
            "resupply_wh_ids": plant.ids,
        }
    )
    route = depot.resupply_route_ids
    route.rule_ids.filtered(lambda rule: rule.location_dest_id.usage == "transit").delay = 1
    return depot


def send_goods(depot: BaseModel, lot: BaseModel, quantity: float, arrives: datetime) -> None:
    rules, product = depot.env["stock.rule"], lot.product_id
    wanted = (product, quantity, product.uom_id, depot.lot_stock_id, product.name, depot.name)
    values = {"warehouse_id": depot, "date_planned": arrives}
    rules.run([rules.Procurement(*wanted, depot.company_id, values)])
    move = depot.env["stock.move"].search([("location_dest_id.usage", "=", "transit")])
    move.perish_subtype_id = lot.perish_subtype_id
    move.perish_harvest_date = lot.perish_harvest_date
    move.picking_id.do_unreserve()
    move.picking_id.action_assign()
    move.picking_id.with_context(skip_sms=True).button_validate()
