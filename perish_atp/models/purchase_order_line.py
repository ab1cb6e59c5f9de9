from datetime import datetime
from typing import Any

from odoo import api, fields, models

from ..promising.changes import revalidating


class PurchaseOrderLine(models.Model):
    _name = "purchase.order.line"
    _inherit = ["purchase.order.line", "perish.supply.mixin"]

    _perish_supply_fields = frozenset({"date_planned", "product_qty"})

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

    @api.depends("date_planned", "order_id.picking_type_id")
    def _compute_perish_harvest_date(self) -> None:
        super()._compute_perish_harvest_date()

    def write(self, vals: dict[str, Any]) -> bool:
        # The mixin's own block sits inside Odoo's write, which goes on to change the receipt.
        with revalidating(self.env):
            return super().write(vals)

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
