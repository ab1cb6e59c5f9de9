from collections.abc import Sequence
from typing import Any

from odoo import Command, api, fields, models
from odoo.tools.misc import clean_context

from ..promising import prices, wording
from ..promising.availability import Available
from ..promising.harvests import OF_PIN, OF_ROW, harvest_of, harvest_values


class PerishOfferMixin(models.AbstractModel):
    """A sublot as one customer would get it."""

    _name = "perish.offer.mixin"
    _description = "Goods on Offer"

    product_id = fields.Many2one("product.product", ondelete="cascade")
    subtype_id = fields.Many2one("perish.subtype", ondelete="cascade")
    warehouse_id = fields.Many2one("stock.warehouse", "Ships From", ondelete="cascade")
    harvest_date = fields.Date("Harvest")
    own_expiry = fields.Date()
    best_before = fields.Date()
    days_left = fields.Integer(aggregator=None, help="Days of shelf life left on arrival.")
    quantity = fields.Float("Available", digits="Product Unit", aggregator=None)
    uom_id = fields.Many2one(related="product_id.uom_id", related_sudo=False)
    price = fields.Float("Unit Price", min_display_digits="Product Price", aggregator=None)
    whole_price = fields.Float(
        "Unit Price for All",
        min_display_digits="Product Price",
        aggregator=None,
        help="The unit price if the customer takes all that is available.",
    )
    cost_warning = fields.Char("Below Cost")
    currency_id = fields.Many2one("res.currency")
    tax = fields.Selection(
        [
            ("excluded", "Not included"),
            ("included", "Included"),
            ("mixed", "Partly included"),
            ("none", "No tax"),
        ]
    )

    @api.model
    def _values_of(self, row: Available) -> dict[str, Any]:
        line = row.line
        included = set(line.tax_ids.flatten_taxes_hierarchy().mapped("price_include"))
        kinds = {frozenset(): "none", frozenset({True}): "included", frozenset({False}): "excluded"}
        untaxed, _taxed = prices.amounts(line, row.quantity, row.whole_price, discount=0)
        return {
            "product_id": line.product_id.id,
            "subtype_id": line.perish_subtype_id.id,
            "warehouse_id": line.warehouse_id.id,
            **harvest_values(row.offer.harvested, OF_ROW),
            "best_before": row.best_before,
            "days_left": row.offer.days_left,
            "quantity": row.quantity,
            "price": row.price,
            "whole_price": row.whole_price,
            "cost_warning": wording.cost_warning(line, row.quantity, untaxed),
            "currency_id": line.currency_id.id,
            "tax": kinds.get(frozenset(included), "mixed"),
        }

    def _open_quotation(self, terms: dict[str, Any], quantities: Sequence[float]) -> dict[str, Any]:
        """A new quotation with a line for each row, pinned to its harvest."""
        lines = [
            {
                "product_id": row.product_id.id,
                "product_uom_qty": quantity,
                "perish_subtype_id": row.subtype_id.id,
                "perish_warehouse_id": row.warehouse_id.id != terms["warehouse_id"]
                and row.warehouse_id.id,
                **harvest_values(harvest_of(row, OF_ROW), OF_PIN),
            }
            for row, quantity in zip(self, quantities, strict=True)
        ]
        orders = self.env(context=clean_context(self.env.context))["sale.order"]
        order = orders.create({**terms, "order_line": [Command.create(line) for line in lines]})
        action: dict[str, Any] = order._get_records_action(context={})
        return action
