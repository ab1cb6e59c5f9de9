from datetime import date, datetime, timedelta
from typing import Any

from odoo import api, fields, models

from ..promising.changes import revalidating


class PurchaseOrderLine(models.Model):
    _name = "purchase.order.line"
    _inherit = ["purchase.order.line", "perish.supply.mixin"]

    _perish_supply_fields = frozenset({"date_planned", "product_qty"})

    date_planned: datetime  # Odoo's field, declared for mypy.

    perish_share_ids = fields.One2many(
        "perish.share",
        "purchase_line_id",
        "Subtype Shares",
        compute="_compute_perish_share_ids",
        store=True,
        readonly=False,
        copy=True,
        groups="base.group_user",
    )

    # The part that order entry added, in the product's unit, and may give back.
    perish_added_qty = fields.Float(readonly=True, copy=False, groups=fields.NO_ACCESS)

    @api.depends("date_planned", "order_id.picking_type_id")
    def _compute_perish_harvest_date(self) -> None:
        super()._compute_perish_harvest_date()

    def _compute_price_unit_and_date_planned_and_name(self) -> None:
        """A planned line stays due in time for its work, unless the vendor needs more days.

        Odoo would date it anew from the order's deadline whenever its quantity is edited. A
        confirmed line keeps its date, or its receipt would no longer take up a lower quantity.
        """
        confirmed = self.filtered(
            lambda t: t._origin.state == "purchase" and t.perish_is_perishable
        )
        agreed = {line: line.date_planned for line in confirmed}
        planned = {line: line.date_planned for line in self if line.order_id.perish_run_id}
        super()._compute_price_unit_and_date_planned_and_name()
        for line, due in agreed.items():
            if due and line.date_planned != due:
                line.date_planned = due
        for line, due in planned.items():
            warehouse = line._perish_warehouse()
            moved = due and warehouse and line.date_planned != due
            if moved and warehouse._perish_day(line.date_planned) <= warehouse._perish_day(due):
                line.date_planned = due

    def write(self, vals: dict[str, Any]) -> bool:
        # The mixin's own block sits inside Odoo's write, which goes on to change the receipt.
        with revalidating(self.env):
            if vals.keys() & {"product_id", "perish_harvest_date", *self._perish_supply_fields}:
                self.order_id._perish_mark_held()
            return super().write(vals)

    def unlink(self) -> bool:
        with revalidating(self.env):
            self.order_id._perish_mark_held()
            return super().unlink()

    def _update_move_date_deadline(self, new_date: datetime) -> None:
        super()._update_move_date_deadline(new_date)
        # Odoo moves only the deadline, but promises rest on the day that the goods come.
        self.move_ids._perish_open().date = new_date

    def _merge_po_line(self, rfq_line: models.Model) -> None:
        merged_vals = (self | rfq_line)._perish_merged_vals()
        super()._merge_po_line(rfq_line)
        if merged_vals:
            self.write(merged_vals)

    def action_perish_shares(self) -> dict[str, Any]:
        self.ensure_one()
        self.check_access("read")
        form = self.env.ref("perish_atp.purchase_line_shares_form")
        return self._get_records_action(
            name=self.env._("Expected Harvest"), views=[(form.id, "form")], target="new", context={}
        )

    def _perish_warehouse(self) -> models.Model:
        return self.order_id.picking_type_id.warehouse_id

    def _perish_arrival(self) -> datetime | None:
        return self.date_planned

    def _perish_name(self) -> str:
        return self.order_id.name

    def _perish_usual_harvest(self, arrival: datetime | None) -> date:
        limits = [super()._perish_usual_harvest(arrival)]
        for order in self._perish_ageing_orders() if arrival else ():
            limits += order._perish_expected_harvests(self.perish_share_ids.subtype_id)
        return min(limits)

    def _perish_latest_harvest(self) -> date:
        # Reading a new line's shares would compute them over a subtype that is being saved.
        if orders := self._perish_ageing_orders():
            subtypes = self.perish_share_ids.subtype_id
            return orders._perish_oldest_component(self.product_id, subtypes)
        return date.max

    def _perish_ageing_orders(self) -> models.Model:
        """The subcontractor's orders, if the goods still to come age from their components."""
        if self.product_id.perish_ageing_start != "components":
            return self.env["mrp.production"]
        return self._origin.sudo().move_ids._perish_open()._perish_productions()

    def _perish_document(self) -> models.Model:
        return self.order_id

    def _perish_has_started(self) -> bool:
        """Whether the vendor's lead time has begun, or the order is received, billed or locked."""
        if self.state in ("draft", "sent"):
            return False
        warehouse = self._perish_warehouse()
        begins = warehouse._perish_day(self.date_planned) - timedelta(self.selected_seller_id.delay)
        is_settled = self.qty_received or self.invoice_lines or self.order_id.locked
        return bool(is_settled or begins < warehouse._perish_today())

    def _perish_can_firm(self) -> bool:
        order, warehouse = self.order_id, self._perish_warehouse()
        is_in_time = warehouse._perish_day(order.date_order) >= warehouse._perish_today()
        return bool(is_in_time and self.date_planned and order._approval_allowed())

    def _perish_firm(self, sale: models.Model) -> None:
        order = self.order_id.with_env(self.company_id._perish_supply_env())
        if order.state in ("draft", "sent"):
            order.button_confirm()
            order._perish_tell_buyer(self.env._("Confirmed for %s.", sale.name))

    def _perish_resize(self, quantity: float) -> None:
        due, unit = self.date_planned, self.product_id.uom_id
        self.product_qty = unit._compute_quantity(
            quantity, self.product_uom_id, rounding_method="HALF-UP"
        )
        if self.date_planned != due:  # Odoo counts the lead time anew.
            self.date_planned = due
        if self.state == "purchase" or (self.state != "draft" and self._perish_sale_line()):
            self.order_id._perish_tell_buyer(self.env._("A sales order changed the quantity."))

    def _perish_withdraw(self) -> None:
        if self.state == "purchase":
            self.order_id._perish_tell_buyer(self.env._("A sales order was withdrawn."))
        if self.order_id.order_line == self:
            self.order_id.button_cancel()
        else:
            self._perish_resize(0.0)
