from typing import Any

from odoo import api, fields, models
from odoo.exceptions import UserError
from odoo.tools import plaintext2html

from ..promising.changes import revalidating
from .perish_draft_mixin import HarvestKey


class PurchaseOrder(models.Model):
    _name = "purchase.order"
    _inherit = ["purchase.order", "perish.draft.mixin"]

    _perish_edited_fields = (
        "partner_id",
        "partner_ref",
        "date_order",
        "currency_id",
        "picking_type_id",
        "payment_term_id",
        "user_id",
        "priority",
        "origin",
        "note",
    )
    _perish_edited_parts = {
        "order_line": (
            "name",
            "product_id",
            "product_qty",
            "product_uom_id",
            "price_unit",
            "discount",
            "tax_ids",
            "date_planned",
            "perish_harvest_date",
            "perish_subtype_id",
        )
    }

    perish_has_lines = fields.Boolean("Has Perishable Goods", compute="_compute_perish_has_lines")

    @api.depends("order_line.product_id")
    def _compute_perish_has_lines(self) -> None:
        for order in self:
            order.perish_has_lines = any(order.order_line.mapped("perish_is_perishable"))

    def button_cancel(self) -> Any:
        with revalidating(self.env):
            self._perish_mark_held()
            return super().button_cancel()

    def action_merge(self) -> Any:
        """Odoo joins the lines of a product, whatever their subtype or their customer's order."""
        requests = self.filtered(lambda order: order.state in ("draft", "sent"))
        for orders in requests.grouped(self._prepare_grouped_data).values():
            by_product = orders.order_line._perish_dropshipped().grouped("product_id")
            for product, lines in by_product.items():
                if len(orders) > 1 and len(lines._perish_sale_line()) > 1:
                    raise UserError(
                        self.env._(
                            "%s is drop-shipped for several sales order lines, and each needs a "
                            "purchase line of its own. These requests cannot be merged.",
                            product.display_name,
                        )
                    )
        return super().action_merge()

    def _perish_harvests(self) -> set[HarvestKey]:
        warehouse = self.picking_type_id.warehouse_id
        return {(line.product_id, warehouse, line.perish_harvest_date) for line in self.order_line}

    def _perish_may_be_held(self) -> bool:
        return any(self.order_line.mapped("perish_added_qty")) or super()._perish_may_be_held()

    def _perish_tell_buyer(self, text: str) -> None:
        """Order entry sends nothing to a vendor."""
        self.activity_schedule(
            "mail.mail_activity_data_todo",
            summary=self.env._("Tell the vendor"),
            note=plaintext2html(text),
            user_id=(self.user_id or self.env.ref("base.user_admin")).id,
        )
