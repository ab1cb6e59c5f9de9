"""A purchase line that a vendor ships to a customer, and what any vendor reads under a line."""

from typing import Any

from odoo import api, fields, models
from odoo.api import Self


class PurchaseOrderLine(models.Model):
    _inherit = "purchase.order.line"

    perish_min_days = fields.Integer(
        "Min. Days",
        compute="_compute_perish_min_days",
        compute_sudo=True,
        help="The shelf life that drop-shipped goods must have left when they reach the customer.",
    )

    @api.depends("product_id", "order_id.dest_address_id")
    def _compute_perish_min_days(self) -> None:
        self.perish_min_days = 0
        for line in self.filtered("perish_is_perishable"):
            line.perish_min_days = line._perish_customers()._perish_min_days(line.product_id)

    @api.model
    def _prepare_purchase_order_line_from_procurement(
        self, product_id: models.Model, *args: Any, **kwargs: Any
    ) -> dict[str, Any]:
        vals = super()._prepare_purchase_order_line_from_procurement(product_id, *args, **kwargs)
        if product_id.perish_is_perishable:
            sold = self.env["sale.order.line"].sudo().browse(vals.get("sale_line_id"))
            if sold.product_id == product_id and sold.perish_subtype_id:  # Or else it is a kit.
                vals["perish_subtype_id"] = sold.perish_subtype_id.id
        return vals

    def _perish_sale_line(self) -> models.Model:
        """The order line that it drop-ships. The field comes with `sale_purchase`."""
        line = self.sudo()  # Buyers cannot open sales orders.
        return line.sale_line_id if "sale_line_id" in self._fields else line.env["sale.order.line"]

    def _perish_customers(self) -> models.Model:
        """The partners whose terms apply to a drop-shipment, the most specific first."""
        if order := self._perish_sale_line().order_id:
            return order._perish_customers()
        purchase = self.order_id
        is_direct = purchase.picking_type_id.default_location_dest_id.usage == "customer"
        address = purchase.dest_address_id.filtered(lambda _address: is_direct)
        return address | address.commercial_partner_id

    def _perish_dropshipped(self) -> Self:
        return self.filtered(lambda line: line.perish_is_perishable and line._perish_sale_line())

    def _perish_printed_terms(self) -> list[str]:
        line = self.sudo()  # Vendors read these words, but not the subtype's costs.
        if not line.perish_is_perishable:
            return []
        terms = line.perish_subtype_id.mapped("name")
        if days := line.perish_min_days:
            terms.append(
                self.env._("At least 1 day left on arrival")
                if days == 1
                else self.env._("At least %s days left on arrival", days)
            )
        return terms
