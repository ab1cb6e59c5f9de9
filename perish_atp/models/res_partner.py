from typing import Any

from odoo import fields, models
from odoo.fields import Domain

from ..promising import deliveries
from ..promising.atp_query import TO_SHIP
from ..promising.changes import mark_changed, revalidating

REVALIDATED_TERMS = frozenset(
    {"perish_min_days", "perish_transport_days", "perish_life_rule_ids", "perish_refuses_older"}
)


class ResPartner(models.Model):
    """A customer's terms. The methods expect addresses from the most specific to the least."""

    _inherit = "res.partner"

    perish_min_days = fields.Integer(
        "Minimum Days Left", help="The least shelf life that goods must have left on arrival."
    )
    perish_life_rule_ids = fields.One2many(
        "perish.life.rule", "partner_id", "Exceptions", groups="base.group_user"
    )
    perish_transport_days = fields.Integer(
        "Transport Days", help="Days from leaving the warehouse to arriving at this address."
    )
    perish_lane_ids = fields.One2many(
        "perish.transport.lane", "partner_id", "Transport Lanes", groups="base.group_user"
    )
    perish_order_cost = fields.Float(
        "Cost of an Order",
        company_dependent=True,
        groups="base.group_user",
        digits="Product Price",
        help="What each order to this vendor costs on top of its goods, such as carriage, in the "
        "company's currency. Plans weigh it against storage.",
    )
    perish_is_consignor = fields.Boolean(
        "We Sell Its Consigned Goods",
        groups="base.group_user",
        help="Perishable stock that this contact owns is promised like your own. Otherwise it is "
        "only stored.",
    )
    perish_fixed_price = fields.Boolean(
        "Fixed Prices", help="Pays the same whatever the freshness: no band discount."
    )
    perish_refuses_older = fields.Boolean(
        "Refuses Older Goods", help="Takes nothing harvested before its last delivery was."
    )
    perish_accepts_split = fields.Boolean(
        "Accepts Several Harvests",
        help="A line that is too large for one sublot is split into several by itself.",
    )
    perish_accepts_partial = fields.Boolean(
        "Accepts Part Orders",
        help="A promise run may give lots to some lines of a quotation that it cannot serve whole.",
    )
    perish_priority = fields.Selection(
        [("0", "Normal"), ("1", "High"), ("2", "Very high"), ("3", "Highest")],
        "Supply Priority",
        default="0",
        groups="base.group_user",
        help="When supply falls short, customers with the lowest priority lose first.",
    )

    _perish_days_range = models.Constraint(
        "CHECK(perish_min_days BETWEEN 0 AND 3650 AND perish_transport_days BETWEEN 0 AND 365)",
        "Minimum days left must be between 0 and 3650, and transport days between 0 and 365.",
    )

    def write(self, vals: dict[str, Any]) -> bool:
        if not vals.keys() & {*REVALIDATED_TERMS, "perish_is_consignor"}:
            return super().write(vals)
        with revalidating(self.env):
            result = super().write(vals)
            if vals.keys() & REVALIDATED_TERMS:
                self._perish_revalidate_promises()
            if "perish_is_consignor" in vals:
                self._perish_mark_consignment_changed()
        return result

    def _perish_mark_consignment_changed(self) -> None:
        # Whoever keeps the contact need not see its goods, which may lie in any company.
        env, owned = self.sudo().env, [("owner_id", "in", self.ids)]
        env["stock.quant"].search(owned)._perish_mark_changed()
        coming = env["stock.picking"].search([*owned, ("state", "not in", ("done", "cancel"))])
        coming.move_ids._perish_mark_supply_changed()

    def _perish_revalidate_promises(self) -> None:
        """Also the deliveries with no promise, which choose their goods again."""
        env, own_lines = self.sudo().env, self._perish_lines_domain()  # Everybody's orders count.
        lines, promises = env["sale.order.line"], TO_SHIP & Domain(own_lines)
        moves = Domain("partner_id", "child_of", self.ids)
        moves |= Domain("sale_line_id", "any", own_lines)
        moves &= deliveries.OPEN & Domain("product_id.perish_is_perishable", "=", True)
        cause = self.env._("The customer's terms were changed.")
        with revalidating(self.env):
            env["stock.move"].search(moves)._perish_mark_deliveries_changed(cause)
            for product, warehouse in lines._read_group(promises, ["product_id", "warehouse_id"]):
                mark_changed(product, warehouse, cause=cause)

    def _perish_change_lanes(self) -> None:
        """Editing a lane takes the right to edit its customer, and revalidates promises."""
        self.check_access("write")
        quotes = [("perish_warehouse_id", "!=", False), ("state", "in", ("draft", "sent"))]
        lines = self.env["sale.order.line"].sudo()  # Everybody's orders count.
        lines = lines.search([*quotes, *self._perish_lines_domain()])._perish_off_lane()
        lines.filtered(lambda line: line._perish_can_move()).perish_warehouse_id = False
        self._perish_revalidate_promises()

    def _perish_lines_domain(self) -> list[Any]:
        return [
            "|",
            ("order_id.partner_shipping_id", "child_of", self.ids),
            ("order_id.partner_id", "child_of", self.ids),
        ]

    def _perish_min_days(self, product: models.Model) -> int:
        for partner in self:
            if rule := partner.perish_life_rule_ids._for_product(product):
                return rule.min_days
            if partner.perish_min_days:
                return partner.perish_min_days
        return 0

    def _perish_lane(self, warehouse: models.Model | None) -> models.Model:
        lanes = self.sudo().perish_lane_ids  # They apply in whichever company the user works.
        return lanes.filtered(lambda lane: warehouse and lane.warehouse_id == warehouse)[:1]

    def _perish_transport_days(self, warehouse: models.Model | None = None) -> int:
        for partner in self:
            if lane := partner._perish_lane(warehouse):
                return lane.days
            if partner.perish_transport_days:
                return partner.perish_transport_days
        return 0

    def _perish_priority(self) -> int:
        return max((int(partner.perish_priority or 0) for partner in self), default=0)
