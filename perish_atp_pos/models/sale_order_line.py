"""An order line that is settled at a till: what was handed over there needs no delivery."""

from collections import defaultdict
from typing import Any

from odoo import models
from odoo.addons.perish_atp.promising import alerts, wording
from odoo.addons.perish_atp.promising.harvests import OF_PIN, harvest_of, harvest_values, label_of
from odoo.addons.perish_atp.rules.sublot import TOLERANCE
from odoo.api import Self

from ..promising import goods


class SaleOrderLine(models.Model):
    _inherit = "sale.order.line"

    def read_converted(self) -> list[dict[str, Any]]:
        """Offer the cashier the lots that are still to be handed over, reserved or not."""
        items = super().read_converted()
        for item in items:
            line = self.browse(item["id"]).sudo()  # Whoever may read the line may know its lots.
            if line.perish_subtype_id and "lot_names" in item:
                wanted = item["product_uom_qty"] - max(item["qty_delivered"], item["qty_invoiced"])
                lots = line._perish_lots_to_hand_over(wanted)
                # The till would sell whatever the lots lack of the whole line on top of them.
                if sum(lots.values()) < max(wanted, line.product_uom_qty) - TOLERANCE:
                    lots = {}
                item.update(lot_names=list(lots), lot_qty_by_name=lots)
        return items

    def _get_qty_procurement(self, previous_product_uom_qty: Any = False) -> float:
        procured = super()._get_qty_procurement(previous_product_uom_qty)
        if not (settled := self._perish_settled_qty()):
            return procured
        settled = self.product_id.uom_id._compute_quantity(
            settled, self.product_uom_id, round=False
        )
        # For a kit with no moves, Odoo answers with the line's last quantity.
        return procured + settled if self.move_ids else max(procured, settled)

    def _prepare_qty_delivered(self) -> dict[Self, float]:
        delivered = super()._prepare_qty_delivered()
        for line in self:
            paid = line._perish_till_lines()
            # `pos_sale` has counted these, though the line's own delivery counts them when done.
            later = paid.filtered(lambda t: t.qty > 0)._perish_without_delivery()
            if later and set(paid.order_id.picking_ids.mapped("state")) <= {"done"}:
                delivered[line] -= sum(line._convert_qty(line, t.qty, "p2s") for t in later)
        return delivered

    def _perish_open_qty(self) -> float:
        quantity = super()._perish_open_qty()
        if self.state == "sale":  # Its moves have shrunk.
            return quantity
        return max(quantity - self._perish_settled_qty(), 0.0)

    def _perish_needing_sublot(self) -> Self:
        return super()._perish_needing_sublot().filtered(lambda t: not t._perish_is_collected())

    def _perish_perishable(self) -> Self:
        return self.filtered(lambda line: goods.has_perishables(line.product_id, line.company_id))

    def _perish_is_collected(self) -> bool:
        """Whether it is a quotation's line of which a till has handed over everything."""
        is_settled = self.state != "sale" and self._perish_settled_qty()
        return bool(is_settled) and self._perish_open_qty() <= TOLERANCE

    def _perish_till_lines(self) -> models.Model:
        line = self._origin.sudo()  # Salespeople cannot read a till's orders.
        return line.pos_order_line_ids.filtered(
            lambda t: t.order_id.state not in ("draft", "cancel")
        )

    def _perish_settled_qty(self) -> float:
        """How much of the line tills have served, in the product's unit."""
        lines = self._perish_till_lines()
        settled = sum(
            (lines | lines.refund_orderline_ids).filtered("perish_is_booked").mapped("qty")
        )
        if settled <= TOLERANCE:
            return 0.0
        rest = max(self._perish_ordered() - self._perish_issued_qty(), 0.0)
        is_served = rest - settled <= self._perish_tolerated_qty() + TOLERANCE
        return rest if is_served else settled

    def _perish_tolerated_qty(self) -> float:
        return self.product_id.perish_tolerance * self._perish_ordered()

    def _perish_lots_to_hand_over(self, quantity: float) -> dict[str, float]:
        lots: dict[str, float] = defaultdict(float)
        for move_line in self._perish_open_moves().move_line_ids.filtered("lot_id"):
            lots[move_line.lot_id.name] += move_line.quantity_product_uom
        if not lots:
            stock, untyped = self.warehouse_id.lot_stock_id, self.env["stock.lot"]
            for found, part in goods.in_stock(self.product_id, stock, quantity, untyped, self):
                if label_of(found.lot_id) == label_of(self) and not found.lot_id.perish_on_hold:
                    lots[found.lot_id.name] += part
        return dict(lots)

    def _perish_record_handover(self, lots: models.Model, till_order: models.Model) -> None:
        """Close the promise if nothing is left of it, and say if other goods were handed over."""
        has_sublot = self.perish_state != "none"  # A kit has none.
        others = lots.filtered(lambda lot: has_sublot and label_of(lot) != label_of(self))
        falls_short = any(goods.misses_terms(lot, self) for lot in lots) or any(
            lot.perish_subtype_id != self.perish_subtype_id
            or lot.perish_days_left < self.perish_days_left
            for lot in others
        )
        is_open = self._perish_open_moves() if self.state == "sale" else self._perish_open_qty()
        self._perish_mark_released()
        if has_sublot and not is_open:
            self._perish_close_promise(lots)
        names = {
            "line": wording.line_name(self) if has_sublot else self.product_id.display_name,
            "lots": ", ".join(lots.mapped("name")),
            "order": till_order.name,
        }
        if falls_short:
            text = self.env._(
                "%(line)s left with %(order)s as lot %(lots)s, which is not of the subtype or the "
                "shelf life that was agreed. Please tell the customer.",
                **names,
            )
            alerts.raise_alert(self, text, with_alternatives=False)
        if others:
            text = self.env._("%(line)s left with %(order)s as lot %(lots)s.", **names)
            self.order_id._message_log(body=text)

    def _perish_close_promise(self, lots: models.Model) -> None:
        """If the whole line left from one sublot of its subtype, record that one."""
        alerts.clear_alert(self)
        lot, values = lots[:1], {"perish_state": "promised", "perish_source": False}
        is_one_sublot = len(set(map(label_of, lots))) == 1 and not self._perish_has_issued_goods()
        if is_one_sublot and lot.perish_subtype_id == self.perish_subtype_id:
            if label_of(lot) != label_of(self):
                values |= harvest_values(harvest_of(lot)) | harvest_values(None, OF_PIN)
                values["perish_days_left"] = lot.perish_days_left
            values["perish_lot_id"] = lot.id
        self._perish_store(values)
