"""Orders that order entry firms, raises or lowers for capable-to-promise."""

from typing import Any, Self

from odoo import fields, models

from ..planning.capable.components import feeding_drafts
from ..promising.changes import mark_changed, revalidating
from ..promising.drafts import held


class MrpProduction(models.Model):
    _inherit = "mrp.production"

    # The part that order entry added, in the product's unit, and may give back.
    perish_added_qty = fields.Float(readonly=True, copy=False, groups=fields.NO_ACCESS)

    def write(self, vals: dict[str, Any]) -> bool:
        with revalidating(self.env):
            if vals.keys() & {"product_id", "perish_harvest_date", *self._perish_supply_fields}:
                self._perish_mark_held()
            return super().write(vals)

    def _action_cancel(self) -> Any:
        with revalidating(self.env):
            self._perish_mark_held()
            return super()._action_cancel()

    def _perish_untouched(self) -> Self:
        """A replan leaves a draft alone while a quotation holds its goods."""
        untouched = super()._perish_untouched()
        return untouched - held(untouched)

    def _perish_mark_held(self) -> None:
        for order in held(self.filtered(lambda order: order.id and order.state == "draft")):
            mark_changed(order.product_id, order._perish_warehouse())

    def _perish_document(self) -> models.Model:
        return self

    def _perish_has_started(self) -> bool:
        return (
            self.state not in ("draft", "confirmed")
            or bool(self.qty_producing)
            or any(self.move_raw_ids.mapped("picked"))
            or any(step.state in ("progress", "done") for step in self.workorder_ids)
        )

    def _perish_can_firm(self) -> bool:
        warehouse = self._perish_warehouse()
        return bool(warehouse._perish_day(self.date_start) >= warehouse._perish_today())

    def _perish_firm(self, sale: models.Model) -> None:
        order = self.with_env(self.company_id._perish_supply_env())
        if order.state == "draft":
            feeding = feeding_drafts(order)
            order._message_log(body=self.env._("Confirmed for %s.", sale.name))
            order.action_confirm()
            for draft in feeding:
                draft._perish_firm(sale)

    def _perish_resize(self, quantity: float) -> None:
        unit = self.product_id.uom_id
        quantity = unit._compute_quantity(quantity, self.product_uom_id, rounding_method="HALF-UP")
        if self.state == "draft":
            self.product_qty = quantity
        else:
            change = {"mo_id": self.id, "product_qty": quantity}
            self.env["change.production.qty"].create(change).change_prod_qty()

    def _perish_withdraw(self) -> None:
        self.action_cancel()
