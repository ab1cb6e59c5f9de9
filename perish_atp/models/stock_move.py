from collections.abc import Iterable
from datetime import date, datetime, timedelta
from typing import Any

from odoo import Command, fields, models
from odoo.api import Self

from ..promising import arrivals, delivery_check, reservations
from ..promising.changes import mark_changed
from ..promising.context_flags import flagged, is_flagged
from ..promising.move_sublots import mark_stale, updating


class StockMove(models.Model):
    _name = "stock.move"
    _inherit = ["stock.move", "perish.guard.mixin"]

    move_line_ids: models.Model  # Odoo's field, declared for mypy.

    perish_is_perishable = fields.Boolean(related="product_id.perish_is_perishable")
    # Closed to every user, since it keeps a move out of the valuation.
    perish_is_relabelling = fields.Boolean(readonly=True, copy=False, groups=fields.NO_ACCESS)

    def write(self, vals: dict[str, Any]) -> bool:
        if vals.keys() & {"date", "product_uom_qty", "location_dest_id"}:
            self._perish_mark_supply_changed()
        if "product_uom_qty" in vals:
            self._perish_mark_promises_changed()
        return super().write(vals)

    def _action_confirm(self, *args: Any, **kwargs: Any) -> Self:
        with updating(self.env):
            self._perish_serve_from_stock()
            moves = super()._action_confirm(*args, **kwargs)
            moves._perish_mark_supply_changed()
            moves._perish_mark_promises_changed()
            moves._perish_mark_deliveries_changed()
        return moves

    def _action_cancel(self) -> bool:
        with updating(self.env):
            for move in self._perish_perishable():
                if supply := move._perish_supply():
                    supply._perish_mark_changed(
                        self.env._("%s was cancelled.", supply._perish_name())
                    )
            self._perish_mark_promises_changed()
            self._perish_mark_deliveries_changed()
            return super()._action_cancel()

    def _action_assign(self, force_qty: float | bool = False) -> None:
        super()._action_assign(force_qty)
        if left := self._perish_open().filtered(lambda move: move._perish_has_left()):
            # The unpromised goods are taken by now. The rest comes from anywhere.
            super(StockMove, flagged(left, "any_goods"))._action_assign(force_qty)
        for move in self._perish_perishable().filtered(lambda m: m._perish_lacks_reservation()):
            if later := reservations.later_promises(move):
                later._do_unreserve()
                super(StockMove, move | later)._action_assign()

    def _update_reserved_quantity_vals(
        self,
        need: float,
        location_id: models.Model,
        lot_id: models.Model | None = None,
        package_id: models.Model | None = None,
        owner_id: models.Model | None = None,
        strict: bool = True,
    ) -> tuple[list[dict[str, Any]], float]:
        # Chained moves come here directly, past `_update_reserved_quantity`.
        move = self
        filters = {
            "lot_id": lot_id,
            "package_id": package_id,
            "owner_id": owner_id,
            "strict": strict,
        }
        if self.perish_is_perishable and not self._perish_takes_any_goods(lot_id):
            move = flagged(self, "allowance", reservations.allowance(self, location_id, **filters))
            # A promise's days were checked for its own customer.
            if self._perish_promised_line() or self.picking_id.perish_late_approved:
                move = move.with_context(with_expiration=None)
        return super(StockMove, move)._update_reserved_quantity_vals(need, location_id, **filters)

    def _action_done(self, cancel_backorder: bool = False) -> Self:
        with updating(self.env):
            # Odoo does this only after our check, for goods that became a kit since confirming.
            kits = self.filtered(
                lambda move: move.product_id.is_kits and move.state not in ("draft", "cancel")
            )
            moves = (self - kits) | kits.action_explode()
            perishable = moves._perish_open()
            incoming = perishable.filtered(lambda move: move._perish_is_new_stock())
            arrivals.label(incoming)
            incoming |= perishable.filtered(lambda move: move._perish_ends_transfer())
            delivery_check.check(perishable.filtered(lambda move: not move._perish_has_left()))
            perishable._perish_mark_stock_changed()
            perishable._perish_mark_overtaken()
            moves = super(StockMove, moves)._action_done(cancel_backorder)
            for move in incoming.exists().filtered(lambda move: move.state == "done"):
                warehouse = move.location_dest_id.warehouse_id
                mark_changed(move.product_id, warehouse, arrived=move.move_line_ids.lot_id)
        return moves

    def _get_upstream_documents_and_responsibles(self, visited: Self) -> Any:
        # Odoo looks for purchases here, which stops a salesperson from cancelling an order.
        return super(StockMove, self.sudo())._get_upstream_documents_and_responsibles(visited)

    def _key_assign_picking(self) -> tuple[Any, ...]:
        return (*super()._key_assign_picking(), self._perish_due_date())

    def _search_picking_for_assignation_domain(self) -> list[Any]:
        domain = super()._search_picking_for_assignation_domain()
        return [*domain, ("perish_due_date", "=", self._perish_due_date())]

    def _get_new_picking_values(self) -> dict[str, Any]:
        return {**super()._get_new_picking_values(), "perish_due_date": self[:1]._perish_due_date()}

    def action_perish_grade(self) -> dict[str, Any]:
        self.ensure_one()
        return self.env["perish.grading"]._open({"move_id": self.id})

    def _perish_due_date(self) -> Any:
        """Lines with their own due date get their own delivery."""
        return self.sudo().sale_line_id.perish_due_date  # As in `_perish_perishable`.

    def _perish_regroup(self) -> None:
        for move in self.filtered(lambda m: m.picking_id.perish_due_date != m._perish_due_date()):
            picking = move.picking_id
            if picking.move_ids == move:
                picking.perish_due_date = move._perish_due_date()
            else:
                move._assign_picking()
                move.move_line_ids.picking_id = move.picking_id

    def _perish_perishable(self) -> Self:
        # The checks on these moves read sales, purchases and manufacturing, so they need sudo.
        return self.sudo().filtered("perish_is_perishable")

    def _perish_open(self) -> Self:
        return self._perish_perishable().filtered(lambda move: move.state not in ("done", "cancel"))

    def _perish_replace_lines(self, vals_list: Iterable[dict[str, Any]]) -> None:
        common = self._prepare_move_line_vals()
        self.move_line_ids = [
            *(Command.delete(move_line.id) for move_line in self.move_line_ids),
            *(Command.create(common | vals) for vals in vals_list),
        ]

    def _perish_promised_line(self) -> models.Model:
        """The promised order line that this move delivers, if any."""
        line = self.sudo().sale_line_id  # As in `_perish_perishable`.
        carries = (
            line.perish_state not in ("none", "quoted", False)
            and line.product_id == self.product_id
            and self.location_id.warehouse_id == line.warehouse_id
            and not self.location_dest_id.perish_warehouse_id
        )
        return line if carries else line.browse()

    def _perish_supply(self) -> models.Model:
        """The manufacturing order or purchase line whose goods this move brings in."""
        if self.production_id.product_id == self.product_id:
            return self.production_id
        line = self.purchase_line_id
        brings = line.product_id == self.product_id and not self.location_id.warehouse_id
        return line if brings else line.browse()

    def _perish_usual_harvest(self, arrival: datetime | None = None) -> date:
        """The harvest date of goods that come in now, where nobody types one.

        Goods with no order of their own, such as by-products, may come at another time.
        """
        if supply := self._perish_supply():
            return supply._perish_actual_harvest()
        day = self.location_dest_id.warehouse_id._perish_day(arrival or fields.Datetime.now())
        usual = day - timedelta(self.product_id.perish_harvest_lag)
        return min(usual, self.production_id._perish_oldest_component(self.product_id))

    def _perish_takes_stock(self) -> bool:
        source = self.location_id.perish_warehouse_id
        return bool(source) and self.location_dest_id.perish_warehouse_id != source

    def _perish_is_loss(self) -> bool:
        """Scrap and inventory adjustments record a fact, so no promise can block them."""
        return self.location_dest_usage == "inventory"

    def _perish_has_left(self) -> bool:
        """Whether the goods are gone already, as at a till. Such a move is never refused."""
        return False

    def _perish_takes_any_goods(self, lot: models.Model | None) -> bool:
        """Goods that have left ignore the allowance, for a named lot or once nothing is free."""
        return bool(lot or is_flagged(self.env, "any_goods")) and self.sudo()._perish_has_left()

    def _perish_is_new_stock(self) -> bool:
        is_new = self.location_usage == "supplier" or self.production_id
        return bool(is_new) and not self.origin_returned_move_id

    def _perish_lacks_reservation(self) -> bool:
        line = self._perish_promised_line()
        return (
            self.state in ("confirmed", "partially_available")
            and line.perish_state == "promised"
            and bool(line.perish_lot_id)
            and self._perish_takes_stock()
        )

    def _perish_serve_from_stock(self) -> None:
        """Ignore make-to-order: it would make a new sublot, and the line has its own."""
        for move in self._perish_perishable().filtered(
            lambda m: m.procure_method == "make_to_order"
        ):
            line = move.sale_line_id
            if line.perish_subtype_id and move.location_id.perish_warehouse_id == line.warehouse_id:
                move.procure_method = "make_to_stock"

    def _perish_mark_supply_changed(self) -> None:
        for move in self._perish_open().filtered(lambda move: move.state != "draft"):
            move._perish_supply()._perish_mark_changed()

    def _perish_mark_promises_changed(self) -> None:
        if is_flagged(self.env, "allocated"):
            return
        for move in self._perish_perishable():
            if line := move._perish_promised_line():
                mark_stale(line.product_id)
                mark_changed(line.product_id, line.warehouse_id, edited_lines=line)

    def _perish_mark_stock_changed(self) -> None:
        for move in self:
            if move.scrap_id:
                cause = self.env._("Lot %s was scrapped.", move.scrap_id.lot_id.name or "–")
            elif move.is_inventory:
                cause = self.env._("A stock count found less than expected.")
            elif move._perish_has_left():
                cause = self.env._("The goods left with %s.", move.origin or move.reference)
            elif supply := move._perish_supply() or move.production_id:
                cause = self.env._("%s did not come in as planned.", supply._perish_name())
            else:
                continue
            warehouses = (move.location_id | move.location_dest_id).warehouse_id
            mark_changed(move.product_id, warehouses, cause=cause)

    def _perish_mark_overtaken(self) -> None:
        for move in self.filtered(lambda move: move.location_dest_id._is_outgoing()):
            if line := move._perish_promised_line():
                line._perish_mark_overtaken(line.warehouse_id._perish_today())
