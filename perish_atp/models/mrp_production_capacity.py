"""How capable-to-promise confirms, resizes and cancels a manufacturing order."""

from typing import Any

from odoo import fields, models

from ..planning.capable.components import feeding_drafts
from ..promising.changes import revalidating
from .perish_draft_mixin import HarvestKey


class MrpProduction(models.Model):
    _inherit = "mrp.production"

    # The part that order entry added, in the product's unit, and may give back.
    perish_added_qty = fields.Float(readonly=True, copy=False, groups=fields.NO_ACCESS)

    def write(self, vals: dict[str, Any]) -> bool:
        watched = {"product_id", "perish_harvest_date", "perish_share_ids"}
        with revalidating(self.env):
            if vals.keys() & (watched | self._perish_supply_fields):
                self._perish_mark_held()
            return super().write(vals)

    def _action_cancel(self) -> Any:
        with revalidating(self.env):
            self._perish_mark_held()
            return super()._action_cancel()

    def _perish_harvests(self) -> set[HarvestKey]:
        own = (self.product_id, self._perish_warehouse(), self.perish_harvest_date)
        return {own} | self.move_finished_ids.perish_sublot_ids._harvests()

    def _perish_may_be_held(self) -> bool:
        return bool(self.perish_added_qty or super()._perish_may_be_held())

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
