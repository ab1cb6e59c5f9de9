"""The orders that capable-to-promise firms, raises or lowers, and the drafts that a hold keeps."""

from collections.abc import Iterator
from datetime import date
from typing import Any, Self

from odoo import fields, models

from ..planning.capable.components import feeding_drafts
from ..promising import move_sublots
from ..promising.changes import mark_changed, revalidating

Harvest = tuple[models.Model, models.Model, date]  # Of a product in a warehouse.


class PerishDraftMixin(models.AbstractModel):
    _inherit = "perish.draft.mixin"

    def _perish_untouched(self) -> Self:
        """A replan leaves a draft alone while a quotation holds goods of its harvest."""
        untouched = super()._perish_untouched()
        return untouched - self.browse(draft.id for draft, _held in untouched._perish_held())

    def _perish_harvests(self) -> set[Harvest]:
        raise NotImplementedError

    def _perish_may_be_held(self) -> bool:
        return bool(self.perish_run_id) and self.company_id.perish_promise_from != "supply"

    def _perish_held(self) -> Iterator[tuple[Self, Harvest]]:
        drafts = self.sudo().filtered(  # Everybody's quotations count.
            lambda order: (
                order.id and order.state in ("draft", "sent") and order._perish_may_be_held()
            )
        )
        holds = [("perish_state", "=", "quoted"), ("perish_claimed_qty", ">", 0)]
        lines = drafts and drafts.env["sale.order.line"].search(holds)
        held = {(line.product_id, line.warehouse_id, line.perish_harvest_date) for line in lines}
        if held:
            move_sublots.update(self.env)
            yield from ((draft, key) for draft in drafts for key in draft._perish_harvests() & held)

    def _perish_mark_held(self) -> None:
        """Before a draft changes. Other changes to drafts concern no order line."""
        for _draft, (product, warehouse, _harvested) in self._perish_held():
            mark_changed(product, warehouse)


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

    def _perish_harvests(self) -> set[Harvest]:
        own = (self.product_id, self._perish_warehouse(), self.perish_harvest_date)
        return {own} | _brought_by(self.move_finished_ids)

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


class StockPicking(models.Model):
    _name = "stock.picking"
    _inherit = ["stock.picking", "perish.draft.mixin"]

    def action_cancel(self) -> Any:
        with revalidating(self.env):
            self._perish_mark_held()
            return super().action_cancel()

    def _perish_harvests(self) -> set[Harvest]:
        return _brought_by(self.move_ids)

    def _perish_firm(self, sale: models.Model) -> None:
        transfer = self.with_env(self.company_id._perish_supply_env())
        transfer._message_log(body=self.env._("Confirmed for %s.", sale.name))
        transfer.action_confirm()


def _brought_by(moves: models.Model) -> set[Harvest]:
    rows = moves.perish_sublot_ids.filtered(lambda row: row.quantity > 0)
    return {(row.subtype_id.product_id, row.warehouse_id, row.perish_harvest_date) for row in rows}
