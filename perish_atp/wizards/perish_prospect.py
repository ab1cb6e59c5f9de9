from typing import Any

from odoo import api, fields, models

from ..promising import availability, prospects


class PerishProspect(models.TransientModel):
    """A customer who could take a sublot, on the first day on which it can reach them."""

    _name = "perish.prospect"
    _description = "Possible Customer"
    _inherit = ["perish.offer.mixin"]
    _rec_name = "address_id"

    partner_id = fields.Many2one("res.partner", "Ordered By", ondelete="cascade")
    address_id = fields.Many2one("res.partner", "Customer", ondelete="cascade")
    phone = fields.Char(related="partner_id.phone", related_sudo=False)
    day = fields.Date("Arrives")
    order_count = fields.Integer(
        "Orders", aggregator=None, help="This customer's confirmed orders of the product."
    )
    last_order_date = fields.Date("Last Bought")
    sublot_keys = fields.Json("Selected Goods")

    def action_open_list(self) -> dict[str, Any]:
        self.ensure_one()
        values = {name: self[name].id for name in ("partner_id", "address_id", "warehouse_id")}
        action: dict[str, Any] = self.env["perish.availability"]._open(
            **values, day=self.day, sublot_keys=self.sublot_keys
        )
        return action

    def action_create_quotation(self) -> dict[str, Any]:
        self.ensure_one()
        terms = (self.partner_id, self.address_id, self.warehouse_id, self.day)
        return self._open_quotation(availability.order_values(*terms), [self.quantity])

    @api.model
    def _open(self, sublots: models.Model) -> dict[str, Any]:
        self.check_access("create")
        found, is_complete = prospects.find(sublots)
        keys = sublots._keys()
        rows = self.create(
            [
                {
                    **self._values_of(row),
                    "partner_id": candidate.customer.id,
                    "address_id": candidate.address.id,
                    "day": row.need.arrives,
                    "order_count": candidate.orders,
                    "last_order_date": candidate.last_order
                    and row.line.warehouse_id._perish_day(candidate.last_order),
                    "sublot_keys": keys,
                }
                for candidate, row in found
            ]
        )
        action: dict[str, Any] = self.env["ir.actions.actions"]._for_xml_id(
            "perish_atp.action_prospects"
        )
        if not is_complete:
            action["display_name"] = self.env._("Possible Customers (Only the Likeliest)")
        return {**action, "domain": [("id", "in", rows.ids)]}
