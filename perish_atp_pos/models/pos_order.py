"""A till's order: books its perishables at once, and confirms the quotations that it settles."""

from typing import Any

from odoo import Command, api, models
from odoo.addons.perish_atp.promising.changes import revalidating
from odoo.addons.perish_atp.promising.context_flags import flag_value, flagged, is_flagged
from odoo.api import Self
from odoo.exceptions import AccessError


class PosOrder(models.Model):
    _inherit = "pos.order"

    @api.model
    def sync_from_ui(self, orders: list[dict[str, Any]]) -> dict[str, Any]:
        """`pos_sale` goes over the linked sales orders afterwards, which a cashier cannot read.

        Only that runs as the superuser. What the till sends is saved and read back as its user.
        """
        if not self._perish_linked_orders(orders).order_line._perish_perishable():
            return super().sync_from_ui(orders)
        self.check_access("create")
        syncing = flagged(self.sudo(), "till_sync", self.env.su)
        return super(PosOrder, syncing).sync_from_ui(orders)

    def _get_open_order(self, order: dict[str, Any]) -> Self:
        return super(PosOrder, self._perish_as_cashier())._get_open_order(order)

    @api.model
    def _process_order(self, order: dict[str, Any], existing_order: Self | bool) -> int:
        return super(PosOrder, self._perish_as_cashier())._process_order(order, existing_order)

    def read_pos_data(self, data: list[dict[str, Any]], config: Any) -> dict[str, Any]:
        orders = self._perish_as_cashier()
        if is_flagged(self.env, "till_sync"):
            orders.check_access("read")
            orders._perish_check_company()
            config = config and config.with_env(orders.env)
        return super(PosOrder, orders).read_pos_data(data, config)

    def _process_saved_order(self, draft: bool) -> int:
        sale_orders = self._perish_sale_orders()
        if not sale_orders.order_line._perish_perishable():
            return super()._process_saved_order(draft)
        self.check_access("write")
        self._perish_check_company()
        with revalidating(self.env):
            # Its invoice reads the sales order too.
            result = super(PosOrder, self.sudo())._process_saved_order(draft)
            if self.state not in ("draft", "cancel"):
                sale_orders._perish_confirm_paid()
                self.sudo()._perish_set_due_dates()
        return result

    def _create_order_picking(self) -> None:
        """Perishables leave the books at once. Until closing, they could be promised again."""
        with revalidating(self.env):
            super()._create_order_picking()
            lines = self.lines._perish_perishable().filtered(
                lambda line: not line.perish_is_booked and (line.qty < 0 or not self.shipping_date)
            )
            if lines:
                operation, customer = self.config_id.picking_type_id, self.partner_id
                target = customer.property_stock_customer or operation.default_location_dest_id
                pickings = self.env["stock.picking"]._create_picking_from_pos_order_lines(
                    target.id, lines, operation, customer
                )
                pickings.pos_order_id, pickings.pos_session_id = self, self.session_id
                pickings.origin = self.name

    def _perish_as_cashier(self) -> Self:
        was_superuser = flag_value(self.env, "till_sync")
        if was_superuser is None:
            return self
        return flagged(self, "till_sync", None).sudo(was_superuser)

    def _perish_sale_orders(self) -> models.Model:
        """The sales orders that it settles, pays down or refunds."""
        lines = self.sudo().lines  # A cashier has no right to them.
        lines |= lines.refunded_orderline_id.order_id.lines
        return lines.sale_order_origin_id | lines.sale_order_line_id.order_id

    @api.model
    def _perish_linked_orders(self, orders: list[dict[str, Any]]) -> models.Model:
        """As `_perish_sale_orders`, for what the till has sent and is not saved yet."""
        env = self.sudo().env  # As there.
        sent = [
            command[2]
            for order in orders
            for command in order.get("lines") or []
            if command[0] in (Command.CREATE, Command.UPDATE)
        ]

        def linked(model: str, name: str) -> models.Model:
            return env[model].browse({vals[name] for vals in sent if vals.get(name)}).exists()

        uuids = [order["uuid"] for order in orders if order.get("uuid")]
        saved = env["pos.order"].search([("uuid", "in", uuids)])
        saved |= linked("pos.order.line", "refunded_orderline_id").order_id
        return (
            saved._perish_sale_orders()
            | linked("sale.order", "sale_order_origin_id")
            | linked("sale.order.line", "sale_order_line_id").order_id
        )

    def _perish_check_company(self) -> None:
        companies = self._perish_sale_orders().company_id
        if not self.env.su and companies - self.env.user.company_ids:
            raise AccessError(self.env._("You cannot settle a sales order of another company."))

    def _perish_set_due_dates(self) -> None:
        """Under Ship Later, a line that is paid in full is due on the day agreed at the till."""
        for line in self.lines._perish_without_delivery().sale_order_line_id:
            if line._perish_open_moves() and line.qty_invoiced >= line.product_uom_qty:
                flagged(line, "unserved").perish_due_date = self.shipping_date
