"""A drop-shipped line has no sublot. Its purchase lines follow its subtype and its quantity."""

from typing import Any

from odoo import models
from odoo.exceptions import UserError

from ..promising import wording


class SaleOrderLine(models.Model):
    _inherit = "sale.order.line"

    def write(self, vals: dict[str, Any]) -> bool:
        if not vals.keys() & {"perish_subtype_id", "perish_lot_id"}:
            return super().write(vals)
        before = {line: line.perish_subtype_id for line in self}
        result = super().write(vals)
        for line in self.filtered(lambda line: line.perish_subtype_id != before[line]):
            line._perish_pass_on_subtype()
        return result

    def _action_launch_stock_rule(
        self, *, previous_product_uom_qty: dict[int, float] | bool = False
    ) -> bool:
        before = previous_product_uom_qty if isinstance(previous_product_uom_qty, dict) else {}
        for line in self.filtered(lambda line: line.perish_subtype_id and line.id in before):
            if (cut := before[line.id] - line.product_uom_qty) > 0 and line.perish_state == "none":
                line._perish_cut_purchases(cut)
        return super()._action_launch_stock_rule(previous_product_uom_qty=previous_product_uom_qty)

    def _perish_is_dropshipped(self) -> bool:
        """Whether the rule that Odoo picks for the line has a vendor ship it."""
        line = self.sudo()  # Salespeople cannot always read routes.
        product, own_routes = line.product_id, line.route_ids._origin
        routes = own_routes | product.route_ids | product.route_from_categ_ids
        routes |= line.product_uom_id.package_type_id.route_ids
        if not routes.rule_ids.filtered(_is_dropshipping):
            return False
        if line.state == "sale" and line._perish_open_moves():  # The route came after the delivery.
            return False
        values = {
            "route_ids": own_routes,
            "packaging_uom_id": line.product_uom_id,
            "warehouse_id": line.warehouse_id,
            "company_id": line.company_id,
        }
        rule = line.env["stock.rule"]._get_rule(product, line._get_location_final(), values)
        return not rule or _is_dropshipping(rule)

    def _perish_open_moves(self) -> models.Model:
        # A drop-shipping route leaves the line with no warehouse, just like its vendor's moves.
        return super()._perish_open_moves() if self.warehouse_id else self.env["stock.move"]

    def _perish_purchases(self) -> models.Model:
        """The purchase lines that drop-ship it, the newest first."""
        env = self.company_id._perish_supply_env()
        if "purchase_line_ids" not in self._fields:  # It comes with `sale_purchase`.
            return env["purchase.order.line"]
        return (
            self.with_env(env)
            .purchase_line_ids.filtered(lambda p: p.product_id == self.product_id)
            .filtered(lambda purchase: purchase.state != "cancel")
            .sorted("id", reverse=True)
        )

    def _perish_pass_on_subtype(self) -> None:
        purchases, subtype = self._perish_purchases(), self.perish_subtype_id
        if not (purchases and subtype):
            return
        if self.order_id.locked:
            raise UserError(self.env._("Unlock %s to change its lots.", self.order_id.name))
        shipped = purchases.filtered("qty_received").move_ids.filtered(lambda m: m.state == "done")
        if shipped.lot_ids.perish_subtype_id - subtype:
            raise UserError(
                self.env._(
                    "The vendor has already shipped %s, so it keeps its subtype. Lower its "
                    "quantity, and add a line for the rest.",
                    self.product_id.display_name,
                )
            )
        purchases.perish_subtype_id = subtype
        text = self.env._(
            "%(order)s now asks for %(line)s.",
            order=self.order_id.name,
            line=wording.line_name(self),
        )
        for order in purchases.order_id.filtered(lambda order: order.state != "draft"):
            order._perish_tell_buyer(text)

    def _perish_cut_purchases(self, cut: float) -> None:
        """Odoo lowers only a draft, and would leave the vendor to ship the old quantity."""
        purchases, unit = self._perish_purchases(), self.product_id.uom_id
        excess = min(
            self.product_uom_id._compute_quantity(cut, unit, round=False),
            sum(purchases.mapped("product_uom_qty")) - self._perish_ordered(),
        )
        for purchase in purchases:
            waiting = purchase.product_qty - purchase.qty_received
            less = min(
                excess, purchase.product_uom_id._compute_quantity(waiting, unit, round=False)
            )
            if unit.compare(less, 0) > 0:
                purchase._perish_resize(purchase.product_uom_qty - less)
                excess -= less


def _is_dropshipping(rule: models.Model) -> bool:
    is_bought = rule.action == "buy" or rule.location_src_id.usage == "supplier"
    return bool(is_bought and rule.location_dest_id.usage == "customer")
