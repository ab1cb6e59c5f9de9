from typing import Any

from odoo import Command, api, fields, models
from odoo.api import Self
from odoo.exceptions import AccessError, RedirectWarning, UserError

from ..promising import alternatives, order_entry, wording
from ..promising.allocation import price_without_sublot
from ..promising.changes import revalidating
from ..promising.context_flags import flagged
from ..promising.harvests import harvest_values
from ..promising.repricing import repricing
from ..rules.choice import Offer

# A change to any of these allocates the order's lines again.
TERMS = ("partner_id", "partner_shipping_id", "commitment_date", "warehouse_id", "picking_policy")


class SaleOrder(models.Model):
    _inherit = "sale.order"

    perish_hold_until = fields.Datetime(
        "Hold Lots Until",
        copy=False,
        tracking=True,
        index="btree_not_null",
        help="Until then, nobody else can be promised this quotation's sublots.",
    )
    perish_allows_partial = fields.Boolean(
        "Lines May Be Left Out",
        compute="_compute_perish_allows_partial",
        store=True,
        readonly=False,
        help="A promise run may serve some lines and leave others without a lot.",
    )
    perish_has_lines = fields.Boolean("Has Perishable Goods", compute="_compute_perish_has_lines")
    perish_has_unserved = fields.Boolean("Has Lines with No Lot", compute="_compute_perish_flags")
    perish_has_lanes = fields.Boolean("Has Transport Lanes", compute="_compute_perish_has_lanes")
    perish_warning = fields.Text(
        "Promise Warning", compute="_compute_perish_warning", groups="base.group_user"
    )

    @api.depends("partner_id", "partner_shipping_id")
    def _compute_perish_allows_partial(self) -> None:
        for order in self:
            order.perish_allows_partial = any(
                order._perish_customers().mapped("perish_accepts_partial")
            )

    @api.depends("order_line.perish_state")
    def _compute_perish_has_lines(self) -> None:
        for order in self:
            states = set(order.order_line.mapped("perish_state"))
            order.perish_has_lines = bool(states - {"none", False})

    @api.depends("order_line.perish_state")
    def _compute_perish_flags(self) -> None:
        for order in self:
            order.perish_has_unserved = "unserved" in order.order_line.mapped("perish_state") or (
                not all(order_entry.lapsed_quotes(order).values())
            )

    @api.depends("partner_id", "partner_shipping_id", "order_line.perish_warehouse_id")
    def _compute_perish_has_lanes(self) -> None:
        for order in self:
            lanes = order._perish_customers().sudo().perish_lane_ids
            order.perish_has_lanes = bool(lanes or order.order_line.perish_warehouse_id)

    @api.depends("order_line.perish_state", "order_line.product_uom_qty")
    @api.depends_context("lang")
    def _compute_perish_warning(self) -> None:
        for order in self:
            lapsed = order_entry.lapsed_quotes(order)
            order.perish_warning = "\n".join(
                f"{wording.line_name(line)}: {_shortage(line, lapsed.get(line))}"
                for line in order.order_line._perish_needing_sublot()
                if line.perish_state in ("unserved", "at_risk") or line in lapsed
            )

    @api.onchange(*TERMS)
    def _onchange_perish_terms(self) -> None:
        if self.state != "sale":
            order_entry.quote(self.order_line._perish_needing_sublot())

    @api.onchange("order_line")
    def _onchange_order_line(self) -> Any:
        """Odoo gives each line of a combo the combo's quantity, which split ones must share."""
        split = self.order_line.filtered(lambda line: line.combo_item_id and line.perish_split_key)
        before = {part: part.product_uom_qty for part in split}
        result = super()._onchange_order_line()
        in_form = {line._origin: line for line in self.order_line}
        for parts in (split & self.order_line).grouped("perish_split_key").values():
            if not (combo := in_form.get(parts[0].linked_line_id._origin)):
                continue  # It has just been deleted.
            for part in parts:
                part.product_uom_qty = before[part]
            for part, quantity in parts._perish_distribute(combo.product_uom_qty).items():
                part.product_uom_qty = quantity
        return result

    @api.onchange("order_line")
    def _onchange_perish_lines(self) -> None:
        """Only the order sees all unsaved lines, and so keeps them from sharing the same goods."""
        edited = self.order_line._perish_needing_sublot().filtered(
            lambda line: line._perish_is_edited()
        )
        if len(edited) > len(edited.perish_subtype_id) or "none" in edited.mapped("perish_state"):
            order_entry.quote(edited)

    @api.model_create_multi
    def create(self, vals_list: list[dict[str, Any]]) -> Self:
        orders = super().create(vals_list)
        orders._perish_schedule_release()
        return orders

    def write(self, vals: dict[str, Any]) -> bool:
        if not vals.keys() & {*TERMS, "state", "perish_hold_until", "order_line"}:
            return super().write(vals)
        with revalidating(self.env):
            if vals.keys() & {*TERMS, "state", "perish_hold_until"}:
                self.order_line._perish_mark_released()
            if vals.get("state") == "sale":
                self.filtered(lambda order: order.state != "sale")._perish_promise()
                vals = {**vals, "perish_hold_until": False}
            elif vals.get("state") == "cancel":
                self.order_line._perish_release()
                vals = {**vals, "perish_hold_until": False}
            if isinstance(vals.get("order_line"), list):
                vals = {**vals, "order_line": self._perish_reductions_first(vals["order_line"])}
            before = {order: order._perish_terms() for order in self}
            if "warehouse_id" in vals:
                self._perish_leave_warehouse(vals["warehouse_id"])
            with repricing(self.env):
                # The form sends each part of a split line with its own quantity.
                orders: Self = flagged(self, "by_part") if "order_line" in vals else self
                result = super(SaleOrder, orders).write(vals)
                for order in self:
                    order._perish_after_change(before[order])
        return result

    def action_confirm(self) -> Any:
        with revalidating(self.env):
            # Order entry checks these moves' claims, so they need no revalidation.
            orders = flagged(self, "allocated")
            return super(SaleOrder, orders).action_confirm()

    def action_quotation_send(self) -> Any:
        """Asked here and not in the form, which may be minutes old or still be quoting a line."""
        action = super().action_quotation_send()
        if self.env.context.get("perish_warn") and self.perish_warning:
            title = self.env._("Some lines cannot be delivered as the order shows them.")
            message = f"{title}\n\n{self.perish_warning}"
            raise RedirectWarning(message, action, self.env._("Send Anyway"))
        return action

    def unlink(self) -> bool:
        with revalidating(self.env):
            self.order_line._perish_mark_released()  # The database deletes a held order's lines.
            return super().unlink()

    def _action_cancel(self) -> Any:
        with revalidating(self.env):
            return super()._action_cancel()

    def _recompute_prices(self) -> None:
        """Update Prices also takes up new shares of subtypes and bands."""
        lines = self.order_line.filtered("perish_subtype_id")
        with revalidating(self.env):
            lines.filtered(lambda line: line.state in ("draft", "sent"))._perish_allocate(keep=True)
        super()._recompute_prices()

    def action_perish_confirm_unserved(self) -> Any:
        """Confirm although some lines have no lot."""
        if not (self.env.su or self.env.user.has_group("sales_team.group_sale_manager")):
            raise AccessError(self.env._("Only a sales manager can confirm lines with no lot."))
        return flagged(self, "unserved").action_confirm()

    def _perish_customers(self) -> models.Model:
        """The partners whose terms apply, from the delivery address up to its company."""
        order = self.sudo()  # A portal user's order is promised on terms they cannot read.
        partners = order.partner_shipping_id | order.partner_id
        return partners | partners.commercial_partner_id

    def _perish_promise(self) -> None:
        lines = self.order_line.filtered("product_id.perish_is_perishable")
        with repricing(self.env):
            # Quotations may be older than their product's first subtype.
            for line in lines.filtered(lambda line: not line.perish_subtype_id):
                line._perish_store({"perish_subtype_id": line.product_id._perish_subtypes()[0].id})
                if not (line._perish_needing_sublot() or line.order_id._perish_is_agreed_online()):
                    price_without_sublot(line)
            if to_allocate := self.order_line._perish_needing_sublot():
                self.check_access("write")
                order_entry.promise(to_allocate)

    def _perish_reductions_first(self, commands: list[Any]) -> list[Any]:
        """Lines that shrink are saved first, so that those which grow can have their goods."""
        promised = {line.id: line for line in self.order_line.filtered("perish_claimed_qty")}

        def is_reduction(command: Any) -> bool:
            if not (isinstance(command, list | tuple) and command[0] == Command.UPDATE):
                return False
            line, quantity = promised.get(command[1]), command[2].get("product_uom_qty")
            if line is None or quantity is None:
                return False
            return bool(float(quantity) < line.product_uom_qty)

        return sorted(commands, key=lambda command: not is_reduction(command))

    def _perish_terms(self) -> dict[str, Any]:
        return {name: self[name] for name in (*TERMS, "state", "perish_hold_until")}

    def _perish_after_change(self, before: dict[str, Any]) -> None:
        lines = self.order_line.filtered("perish_subtype_id")
        if not lines or self.state == "cancel":
            return
        if self.state == "sale" and self.warehouse_id != before["warehouse_id"]:
            lines._action_launch_stock_rule()
        reopened = before["state"] in ("cancel", "sale") and self.state in ("draft", "sent")
        if reopened or any(self[name] != before[name] for name in TERMS):
            lines._perish_allocate()
            lines._perish_reschedule()
        elif self.perish_hold_until and self.perish_hold_until != before["perish_hold_until"]:
            lines._perish_allocate(keep=True)
        if self.perish_hold_until != before["perish_hold_until"]:
            self._perish_schedule_release()

    def _perish_leave_warehouse(self, warehouse_id: int) -> None:
        """Cancel the promises' moves in the old warehouse, where Odoo would leave them."""
        leaving = self.filtered(lambda o: o.state == "sale" and o.warehouse_id.id != warehouse_id)
        for order in leaving:
            lines = order.order_line.filtered(lambda line: line.perish_state != "none")
            if any(order.locked or line._perish_is_picked() for line in lines):
                raise UserError(
                    self.env._(
                        "%s is locked or picked, so its warehouse cannot change.", order.name
                    )
                )
            for line in lines:
                line._perish_open_moves()._action_cancel()
                if line.perish_state == "at_risk":
                    line._perish_store({"perish_state": "unserved", **harvest_values(None)})

    def _perish_schedule_release(self) -> None:
        if moments := self.filtered("perish_hold_until").mapped("perish_hold_until"):
            if min(moments) <= fields.Datetime.now():
                raise UserError(self.env._("A hold must end in the future."))
            # Only administrators can open a scheduled job.
            self.env.ref("perish_atp.cron_release_holds").sudo()._trigger(moments)

    @api.model
    def _perish_release_lapsed_holds(self) -> None:
        lapsed = self.search([("perish_hold_until", "<=", fields.Datetime.now())])
        lapsed.perish_hold_until = False


def _shortage(line: models.Model, instead: Offer | None) -> str:
    if instead:
        return wording.lapsed_quote(line, instead)
    return alternatives.reason(alternatives.allocator_for(line), line)
