"""An order line's delivery progress, and the scheduling of its moves."""

from datetime import date, datetime, timedelta
from typing import Any

from odoo import api, fields, models
from odoo.api import Self

from ..promising.atp_query import TO_SHIP
from ..promising.changes import mark_changed, revalidating
from ..promising.harvests import harvest_of, label_of
from ..promising.needs import due_day, need_of
from ..promising.ownership import is_ours_to_sell
from ..rules.days import noon_of
from ..rules.sublot import TOLERANCE


class SaleOrderLine(models.Model):
    _inherit = "sale.order.line"

    perish_claimed_qty = fields.Float(
        "Claimed",
        compute="_compute_perish_quantities",
        store=True,
        digits="Product Unit",
        help="What the line still takes from its sublot, in the product's unit.",
    )
    perish_staged_qty = fields.Float(
        "Picked, Not Shipped",
        compute="_compute_perish_quantities",
        store=True,
        digits="Product Unit",
    )

    _perish_claims = models.Index("(perish_subtype_id, warehouse_id) WHERE perish_claimed_qty > 0")

    @api.depends(
        "state",
        "product_uom_qty",
        "product_uom_id",
        "perish_state",
        "perish_harvest_date",
        "order_id.perish_hold_until",
        "move_ids.state",
        "move_ids.product_qty",
        "move_ids.location_id",
        "move_ids.location_dest_id",
    )
    def _compute_perish_quantities(self) -> None:
        for line in self:
            is_held = line.perish_state == "quoted" and line.order_id.perish_hold_until
            claims = is_held or line.perish_state in ("promised", "at_risk")
            if not (line.perish_harvest_date and claims):
                line.perish_claimed_qty = line.perish_staged_qty = 0.0
                continue
            line.perish_claimed_qty = line._perish_open_qty()
            line.perish_staged_qty = sum(
                move.product_qty
                for move in line._perish_open_moves()
                if not move.location_id.perish_warehouse_id and move.state != "waiting"
            )

    @api.model
    def _perish_review_late(self) -> None:
        """Nightly: revalidate overdue promises, whose goods age, and record expired quotations.

        Installed databases have this method's name in a scheduled action, so it must not change.
        """
        overdue = [
            ("perish_ship_date", "<=", fields.Date.today() + timedelta(1)),  # In any zone.
            ("perish_state", "=", "promised"),
            *TO_SHIP,
        ]
        groups = self._read_group(overdue, ["product_id", "warehouse_id"], ["perish_ship_date:min"])
        for product, warehouse, first_day in groups:
            if first_day > warehouse._perish_today():
                continue
            # A job has no language of its own.
            env = self.with_context(lang=warehouse.company_id.partner_id.lang).env
            with revalidating(env):
                mark_changed(product.with_env(env), warehouse, cause=env._("The delivery is late."))
        self._perish_record_expired()

    def _perish_needing_sublot(self) -> Self:
        return self.filtered(
            lambda line: (
                line.perish_subtype_id
                and line.product_id.perish_is_perishable
                and line.product_uom_qty > 0
                and line.product_uom_id
                and line.warehouse_id
                and line.state != "cancel"
                and not line._perish_is_dropshipped()
            )
        )

    def _perish_moves(self) -> models.Model:
        moves = self._origin.sudo().move_ids  # As much for a salesperson as for the warehouse.
        return moves.filtered(lambda move: move.product_id == self.product_id)

    def _perish_open_moves(self) -> models.Model:
        return self._perish_moves().filtered(
            lambda move: (
                move.state not in ("done", "cancel")
                and move.location_id.warehouse_id == self.warehouse_id
                and not move.location_dest_id.perish_warehouse_id
            )
        )

    def _perish_issued_qty(self) -> float:
        """What has left the stock for this line and has not come back."""
        done = self._perish_moves().filtered(lambda move: move.state == "done")
        issued = 0.0
        for move_line in done.move_line_ids:
            out, back = (
                location.perish_warehouse_id == self.warehouse_id
                for location in (move_line.location_id, move_line.location_dest_id)
            )
            issued += move_line.quantity_product_uom * (out - back)
        return issued

    def _perish_ordered(self) -> float:
        return self.product_uom_id._compute_quantity(
            self.product_uom_qty, self.product_id.uom_id, rounding_method="HALF-UP"
        )

    def _perish_open_qty(self) -> float:
        """What must still come from the stock, in the product's unit."""
        rest = max(self._perish_ordered() - self._perish_issued_qty(), 0.0)
        if self.state != "sale" or not self._origin:
            return rest
        moves = self._perish_open_moves().filtered("location_id.perish_warehouse_id")
        return min(rest + self._perish_qty_to_replace(), sum(moves.mapped("product_qty")))

    def _perish_qty_to_replace(self) -> float:
        """Returns that are not back in stock: still to come, cancelled, or put somewhere else."""
        returns = self._perish_moves().filtered(lambda move: move.location_usage == "customer")
        restocked = returns.move_line_ids.filtered(
            lambda ml: (
                ml.state == "done" and ml.location_dest_id.perish_warehouse_id == self.warehouse_id
            )
        )
        returned = sum(returns.mapped("product_qty"))
        return max(returned - sum(restocked.mapped("quantity_product_uom")), 0.0)

    def _perish_returns(self) -> models.Model:
        return self._perish_moves().filtered(
            lambda move: move.state != "cancel" and move.location_usage == "customer"
        )

    def _perish_in_line_unit(self, quantity: float) -> float:
        return self.product_id.uom_id._compute_quantity(
            quantity, self.product_uom_id, rounding_method="HALF-UP"
        )

    def _perish_has_issued_goods(self) -> bool:
        """Whether goods have left the stock, which fixes the sublot. A return frees it again."""
        if not self.perish_harvest_date or self._perish_issued_qty() <= TOLERANCE:
            return False
        return not self._perish_returns() or bool(self.perish_staged_qty)

    def _perish_is_picked(self) -> bool:
        picking = self.perish_harvest_date and any(self._perish_open_moves().mapped("picked"))
        return picking or self._perish_has_issued_goods()

    def _perish_matches_sublot(self, move_line: models.Model) -> bool:
        """Whether the goods of a move line are part of the line's sublot, and fit to ship."""
        lot = move_line.lot_id
        is_fit = lot.perish_harvest_date and not lot.perish_on_hold and is_ours_to_sell(move_line)
        return bool(is_fit) and label_of(lot) == label_of(self)

    def _perish_days_short(self, ships: date) -> int:
        """By how many days its sublot would miss the customer's minimum, leaving on that day."""
        min_days = self.order_id._perish_customers()._perish_min_days(self.product_id)
        return min_days - self._perish_days_on_arrival(ships)

    def _perish_days_on_arrival(self, ships: date) -> int:
        arrives = ships + timedelta(self._perish_transport_days())
        return self.perish_subtype_id._life().days_left(harvest_of(self), arrives)

    def _perish_schedule(self) -> tuple[datetime, datetime]:
        """When the line's goods should leave, and when they are due."""
        order = self.order_id
        if self.perish_due_date:
            due = noon_of(self.perish_due_date, self.warehouse_id._perish_zone())
        else:
            due = order.commitment_date or self._expected_date()
        add_days = self.warehouse_id._perish_add_days
        leaves = max(add_days(due, -self._perish_transport_days()), min(due, fields.Datetime.now()))
        return add_days(leaves, -order.company_id.security_lead), due

    def _expected_date(self) -> datetime:
        """Odoo counts a lead time in days of 24 hours."""
        expected, lead = super()._expected_date(), self.customer_lead
        if not (lead and self.perish_subtype_id):
            return expected
        return self.warehouse_id._perish_add_days(expected - timedelta(lead), lead)

    def _perish_redate(self, was_due: date) -> None:
        """After a change of time zone, a due day is another moment, or a due moment another day."""
        if self.perish_due_date:
            self._perish_reschedule()
        elif due_day(self, self.warehouse_id) != was_due:
            ships = need_of(self).ships
            later = (ships - self.perish_ship_date).days if self.perish_harvest_date else 0
            days_left = self.perish_days_left - later
            if later < 0:  # The goods are never fresher than at their harvest.
                days_left = min(days_left, self._perish_days_on_arrival(ships))
            self._perish_store({"perish_ship_date": ships, "perish_days_left": days_left})

    def _prepare_procurement_values(self) -> dict[str, Any]:
        values = super()._prepare_procurement_values()
        if self.perish_subtype_id:
            values["date_planned"], values["date_deadline"] = self._perish_schedule()
        return values

    def _perish_reschedule(self) -> None:
        for line in self:
            if moves := line._perish_open_moves():
                leaves, due = line._perish_schedule()
                moves.write({"date": leaves, "date_deadline": due})
                moves._perish_regroup()
