"""Lines whose goods leave with no promise: kits, repairs and goods added by hand."""

import math
from typing import Any

from odoo import Command, api, fields, models
from odoo.api import Self
from odoo.exceptions import UserError

from ..promising import deliveries, delivery_terms, kits, prices, wording
from ..promising.changes import revalidating
from ..promising.context_flags import flagged, is_flagged
from ..promising.harvests import harvest_of
from ..promising.move_sublots import update
from ..rules.choice import SubtypeStock


class SaleOrderLine(models.Model):
    _inherit = "sale.order.line"

    perish_lacks_goods = fields.Boolean(
        "Lacks Goods",
        readonly=True,
        copy=False,
        help="Its delivery has no promise, and finds too little that the customer takes.",
    )

    _perish_lacking = models.Index("(id) WHERE perish_lacks_goods IS TRUE")

    @api.model_create_multi
    def create(self, vals_list: list[dict[str, Any]]) -> Self:
        # Re-invoicing records a cost, which no shortage may keep from being posted.
        is_expense = all(vals.get("is_expense") for vals in vals_list)
        model: Self = flagged(self, "unserved") if is_expense else self
        vals_list = [self._perish_with_subtype_of_moves(vals) for vals in vals_list]
        lines = super(SaleOrderLine, model).create(vals_list).with_env(self.env)
        for line, vals in zip(lines, vals_list, strict=True):
            if vals.get("move_ids") and line.perish_subtype_id and line.state == "sale":
                line._perish_price_by_lot()
        return lines

    def _action_launch_stock_rule(self, **kwargs: Any) -> Any:
        with revalidating(self.env):
            update(self.env)  # Earlier deliveries claim first.
            result = super()._action_launch_stock_rule(**kwargs)
            if kit_lines := self._perish_sold_kits():
                # A kit may have a subtype from before it was one.
                kit_lines._perish_release()
                kit_lines._perish_check_kits()
        return result

    def _prepare_procurement_values(self) -> dict[str, Any]:
        values = super()._prepare_procurement_values()
        if kits.components_of(self):
            values["date_planned"], values["date_deadline"] = self._perish_schedule()
        return values

    def _perish_servable_kits(self) -> float:
        """How many the quotation's customer could have; infinite with no perishable component."""
        return min(kits.servable(self).values(), default=math.inf)

    def _perish_needing_sublot(self) -> Self:
        def ships_itself(line: Self) -> bool:
            moves = self.env["stock.move"]
            is_part = "repair_id" in moves._fields and line._origin.sudo().move_ids.repair_id
            product = line.product_id.sudo()  # The allocator checks the right to the company.
            return not (is_part or product.with_company(line.company_id).is_kits)

        return super()._perish_needing_sublot().filtered(ships_itself)

    @api.model
    def _perish_with_subtype_of_moves(self, vals: dict[str, Any]) -> dict[str, Any]:
        """Odoo makes a line for goods that were added to a delivery or a repair."""
        if not vals.get("move_ids") or vals.get("perish_subtype_id"):
            return vals
        commands = (command for command in vals["move_ids"] if isinstance(command, list | tuple))
        moves = self.env["stock.move"].browse(c[1] for c in commands if c[0] == Command.LINK)
        subtype = moves._perish_perishable().move_line_ids.lot_id.perish_subtype_id[:1]
        return {**vals, "perish_subtype_id": subtype.id} if subtype else vals

    def _perish_price_by_lot(self) -> None:
        labelled = self._perish_moves().move_line_ids.filtered("lot_id.perish_subtype_id")
        if move_line := labelled[:1]:
            need = delivery_terms.need_of_move(move_line.move_id)
            stock = SubtypeStock(self.perish_subtype_id._life(), need.ships)
            offer = stock.offer(need, harvest_of(move_line.lot_id))
            self._perish_store(prices.price_factors(self, offer))

    def _perish_unpromised_moves(self) -> models.Model:
        """The open moves of its kit's components, or of its goods from another warehouse."""
        return (
            self._origin.sudo()
            .move_ids._perish_open()
            .filtered(
                lambda move: (
                    (move.product_id != self.product_id or self.perish_state != "none")
                    and move.state != "draft"
                    and move._perish_is_unpromised_delivery()
                )
            )
        )

    def _perish_sold_kits(self) -> Self:
        return self.filtered(
            lambda line: any(
                move.product_id != line.product_id for move in line._perish_unpromised_moves()
            )
        )

    def _perish_reschedule_kits(self) -> None:
        for line in self:
            moves = line.sudo().move_ids.filtered(  # A salesperson's order moves its delivery.
                lambda move: move.state not in ("done", "cancel") and move._perish_is_for_customer()
            )
            moves.date = line._perish_schedule()[0]

    def _perish_check_kits(self) -> None:
        """Refuse kits that have come to lack goods, unless the order is confirmed all the same."""
        for order, lines in self.grouped("order_id").items():
            for line in lines:
                deliveries.replace_unfit(line._perish_unpromised_moves())
            served = lines.filtered(lambda line: not line.perish_lacks_goods)
            problems = list(filter(None, map(deliveries.shortage, served)))
            is_agreed = is_flagged(self.env, "allocated") and order._perish_is_agreed_online()
            if problems and not (is_flagged(self.env, "unserved") or is_agreed):
                raise UserError(wording.order_refusal(order, problems))
            for line in lines:
                deliveries.flag(line, self.env._("The order was confirmed without its goods."))
