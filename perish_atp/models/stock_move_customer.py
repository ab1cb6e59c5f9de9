"""Moves to a customer. One with no promised line claims its own goods, by the customer's terms."""

from typing import Any

from odoo import Command, api, models

from ..promising import corrections, deliveries, reservations
from ..promising.changes import mark_changed, revalidating
from ..promising.context_flags import flagged
from ..promising.move_sublots import mark_stale

# What decides which goods a delivery may have, and whether a promised line covers it.
TERMS = frozenset(
    {"date", "partner_id", "location_id", "location_dest_id", "product_uom_qty", "sale_line_id"}
)


class StockMove(models.Model):
    _inherit = "stock.move"

    # The results report looks for kits' components among all that was ever sold.
    _perish_sold_components = models.Index(
        "(sale_line_id) WHERE bom_line_id IS NOT NULL AND sale_line_id IS NOT NULL"
    )

    def write(self, vals: dict[str, Any]) -> bool:
        moves = self._perish_open() if vals.keys() & TERMS else self.browse()
        is_rerouted = bool(vals.keys() & {"location_id", "location_dest_id"})
        moves = moves.filtered(
            lambda move: (
                move.state != "draft" and (is_rerouted or move._perish_is_unpromised_delivery())
            )
        )
        if not moves:
            return super().write(vals)
        with revalidating(self.env):
            if is_rerouted:
                moves._perish_mark_promises_changed()
            moves._perish_mark_deliveries_changed()
            result = super().write(vals)
            if is_rerouted:
                moves._perish_mark_promises_changed()
            moves._perish_mark_deliveries_changed()
        return result

    def _set_quantity_done_prepare_vals(self, qty: float) -> list[Any]:
        """A quantity typed on a delivery is filled with goods that its customer takes."""
        move, own = self, self.sudo()  # As in `_perish_perishable`.
        if own._perish_open() and own._perish_is_unpromised_delivery():
            move = flagged(self, "allowance", reservations.for_typed_quantity(own))
        return super(StockMove, move)._set_quantity_done_prepare_vals(qty)

    def _action_synch_order(self) -> Any:
        perishable = self._perish_perishable()
        corrections.record_other_warehouse(perishable)
        for move in perishable.filtered(lambda m: m.picking_id.sale_id and not m.sale_line_id):
            if move._perish_reaches_customer() and not move.move_dest_ids:
                move._perish_join_order(move.picking_id.sale_id)
        return super()._action_synch_order()

    def _perish_join_order(self, order: models.Model) -> None:
        """Odoo would bill added goods on the product's first line, whatever its sublot."""
        for line in order.order_line.filtered("perish_subtype_id"):
            if all(map(line._perish_matches_sublot, self.move_line_ids)):
                self.sale_line_id = line
                return
        values = {
            "order_id": order.id,
            "product_id": self.product_id.id,
            "product_uom_id": self.product_uom.id,
            "product_uom_qty": 0,
            "qty_delivered": self.quantity,
            "sequence": max(order.order_line.mapped("sequence"), default=0) + 1,
            "move_ids": [Command.link(self.id)],
        }
        if self.product_id.invoice_policy == "order":  # Odoo bills only what was ordered.
            values["price_unit"] = 0
        order.order_line.with_context(skip_procurement=True).create(values)

    @api.model
    def _perish_revalidate_deliveries(
        self, product: models.Model, warehouse: models.Model, cause: str
    ) -> None:
        """A hook for bridges."""
        deliveries.revalidate(product, warehouse, cause)

    def _perish_reaches_customer(self, target: models.Model | None = None) -> bool:
        """Whether this step hands our goods over. So does a part that a repair adds."""
        if self.location_usage not in ("internal", "transit") or self.purchase_line_id:
            return False
        is_part = "repair_id" in self._fields and self.repair_line_type == "add"
        return is_part or self._perish_ends_with_customer(target or self.location_dest_id)

    def _perish_ends_with_customer(self, location: models.Model) -> bool:
        """Goods for another of our companies are sold to it, unless its receipt is chained."""
        is_sold = location.usage == "transit" and not self.move_dest_ids and location._is_outgoing()
        return location.usage == "customer" or is_sold

    def _perish_is_for_customer(self) -> bool:
        """Whether it reaches a customer, or picks or packs for one."""
        if self._perish_reaches_customer():
            return True
        target = self.location_dest_id
        is_inside = self.location_usage == target.usage == "internal"
        if not is_inside or target.perish_warehouse_id:
            return False
        steps = self.browse(self._rollup_move_dests())
        steps = steps.filtered(lambda step: step.location_id.warehouse_id == target.warehouse_id)
        return any(
            step._perish_ends_with_customer(step.location_final_id or step.location_dest_id)
            for step in steps
        )

    def _perish_is_unpromised_delivery(self) -> bool:
        move = self.sudo()  # As in `_perish_perishable`.
        return (
            not move._perish_promised_line()
            and move._perish_is_for_customer()
            and not move._perish_has_left()
        )

    def _perish_source_warehouse(self) -> models.Model:
        return self.location_id.warehouse_id or self.company_id._perish_first_warehouse()

    def _perish_customers(self) -> models.Model:
        """The partners whose terms apply, from the address that the goods go to upwards."""
        move = self.sudo()  # As in `_perish_perishable`.
        order = move.sale_line_id.order_id or move.picking_id.sale_id
        address = move.partner_id or move.picking_id.partner_id
        if "repair_id" in self._fields:
            address = address or move.repair_id.partner_id
        if order and address in (order.partner_shipping_id, address.browse()):
            return order._perish_customers()
        partners = address | order.partner_id
        return partners | partners.commercial_partner_id

    def _perish_ordered_subtype(self) -> models.Model:
        """The only subtype that it may take, if any."""
        line = self.sale_line_id
        is_promised = line.product_id == self.product_id and line.perish_state != "none"
        return self.perish_subtype_id or line.perish_subtype_id.filtered(lambda _s: is_promised)

    def _perish_mark_deliveries_changed(self, cause: str | None = None) -> None:
        for move in self._perish_open():
            warehouse = move.location_id.perish_warehouse_id
            if warehouse and move._perish_is_unpromised_delivery():
                mark_stale(move.product_id)
                mark_changed(move.product_id, warehouse, cause=cause)
