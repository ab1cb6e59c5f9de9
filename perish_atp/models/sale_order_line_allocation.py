"""Allocates an order line again after a change, and stores what was decided."""

from datetime import date
from typing import Any

from odoo import fields, models

from ..promising import alerts, order_entry, rotation
from ..promising.allocation import deallocate, price_without_sublot
from ..promising.changes import mark_changed
from ..promising.context_flags import flagged, is_flagged
from ..promising.harvests import OF_PIN, harvest_values
from ..promising.repricing import repricing


class SaleOrderLine(models.Model):
    _inherit = "sale.order.line"

    # For a line at risk, what is free of each sublot that could serve it. Any more is new supply.
    perish_known_supply = fields.Json(readonly=True, copy=False, groups=fields.NO_ACCESS)

    # The Today screen looks for a few such lines among years of orders.
    _perish_short = models.Index("(perish_state) WHERE perish_state IN ('at_risk', 'unserved')")

    def _perish_after_change(self, before: dict[str, Any], claimed: dict[int, float]) -> None:
        changed = {name for name in before if self[name] != before[name]}
        if not changed or not (self.perish_subtype_id or before["perish_subtype_id"]):
            return
        if (
            changed & {"product_id", "perish_subtype_id", "product_uom_id"}
            or self.product_uom_qty > before["product_uom_qty"]
        ):
            self._perish_store({"perish_allowed_source": False})  # It was allowed for less.
        other_goods = bool(changed & {"product_id", "perish_subtype_id"})
        if other_goods:
            self._perish_store(harvest_values(None))
            if "perish_pinned_date" not in changed:
                self._perish_store(harvest_values(None, OF_PIN))
            if self.perish_state == "at_risk":
                self._perish_store({"perish_state": "unserved"})
        if self.state == "sale" and "product_uom_id" in changed:
            self._action_launch_stock_rule()  # Odoo does so only for a new quantity.
        self._perish_allocate(claimed, reprice=other_goods)
        if changed & {"perish_due_date", "customer_lead"}:
            self._perish_reschedule()

    def _perish_allocate(
        self, claimed: dict[int, float] | None = None, *, reprice: bool = False, keep: bool = False
    ) -> None:
        """Quote or promise the lines again. A quote is always repriced, a promise on request."""
        if is_flagged(self.env, "skip_allocation") or is_flagged(self.env, "allocated_later"):
            return
        to_allocate = self._perish_needing_sublot()
        others = self - to_allocate
        others._perish_release()
        confirmed = to_allocate.filtered(lambda line: line.state == "sale")
        with repricing(self.env):
            price_without_sublot(others.filtered(lambda o: reprice or o.state in ("draft", "sent")))
            order_entry.quote(to_allocate - confirmed, keep=keep)
            if confirmed := confirmed.filtered(lambda line: line._perish_open_moves()):
                if claimed is None:
                    claimed = {line.id: line.perish_claimed_qty for line in confirmed}
                order_entry.amend(confirmed, claimed, reprice=reprice)

    def _perish_release(self) -> None:
        lines = self.filtered(lambda line: line.perish_state != "none")
        lines._perish_mark_released()
        alerts.clear_alert(lines)
        deallocate(lines)

    def _perish_mark_released(self) -> None:
        """Call it before a claim changes: that may free goods, or supply that was added for it."""
        for line in self:
            # Odoo cancels an order's deliveries, and so its claims, before the order itself.
            if line.perish_claimed_qty or line.perish_state in ("promised", "at_risk"):
                mark_changed(line.product_id, line.warehouse_id, released=line.perish_harvest_date)

    def _perish_store(self, values: dict[str, Any]) -> None:
        """Write protected fields, skipping unchanged values, which would make Odoo reprice."""
        line = self.sudo()  # Revalidation reaches orders that its user cannot open.
        changed = {
            name: value
            for name, value in values.items()
            if line._fields[name].convert_to_write(line[name], line) != value
        }
        if "perish_warehouse_id" in changed:
            line._perish_mark_released()
        if changed:
            flagged(line, "storing").write(changed)
        if "price_unit" in changed:
            with repricing(self.env) as repriced:
                repriced.add(line.id)
        reallocated = changed.keys() & {"perish_state", "perish_harvest_date", "perish_ship_date"}
        if reallocated and line.id and line.perish_state == "promised":
            line._perish_mark_overtaken(line.perish_ship_date)

    def _perish_mark_overtaken(self, ships: date) -> None:
        if later := rotation.overtaken_by(self, ships):
            cause = self.env._(
                "%s brings fresher goods on an earlier day, and the customer refuses older ones.",
                self.order_id.name,
            )
            mark_changed(self.product_id, later.warehouse_id, cause=cause)
