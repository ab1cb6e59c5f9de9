"""The panel of an order line: the sublots that could serve it, or else what would work."""

from typing import Any

from odoo import Command, api, fields, models
from odoo.exceptions import UserError

from ..promising import alternatives, order_entry, prices, totals, wording
from ..promising.allocator import Allocator
from ..promising.capable import CapableAllocator, allowed_kinds
from ..promising.harvests import OF_ROW, harvest_of, harvest_values
from ..promising.policy import Policy
from ..rules.choice import Offer
from ..rules.sublot import SUPPLY, TOLERANCE, Flow

CLOSE = {"type": "ir.actions.act_window_close"}


class PerishPanel(models.TransientModel):
    _name = "perish.panel"
    _description = "Sublots for an Order Line"

    line_id = fields.Many2one("sale.order.line", required=True, ondelete="cascade")
    need = fields.Char()
    problem = fields.Char()
    advice = fields.Char()
    is_pinned = fields.Boolean()
    is_frozen = fields.Boolean()
    # The panel leaves out the columns that would be empty.
    has_own_expiry = fields.Boolean(compute="_compute_columns")
    has_free_from = fields.Boolean(compute="_compute_columns")
    has_cost_warning = fields.Boolean(compute="_compute_columns")
    sublot_ids = fields.One2many("perish.panel.sublot", "panel_id")
    alternative_ids = fields.One2many("perish.panel.alternative", "panel_id")

    @api.depends("sublot_ids", "alternative_ids")
    def _compute_columns(self) -> None:
        for panel in self:
            sublots = panel.sublot_ids
            panel.has_own_expiry = any(sublots.mapped("own_expiry"))
            panel.has_free_from = any(sublots.mapped("free_from"))
            panel.has_cost_warning = any(
                row.cost_warning for row in (*sublots, *panel.alternative_ids)
            )

    @api.model
    def _open(self, line: models.Model) -> dict[str, Any]:
        line.check_access("read")
        if not line._perish_needing_sublot():
            raise UserError(self.env._("This line needs no lot."))
        allocator = alternatives.allocator_for(line)
        current = allocator.feasible_offer(line, harvest_of(line))
        advice = Policy(line, allocator.stock(line)).explain(allocator.needs[line])
        if line.perish_state == "quoted" and (supply := _supply_note(allocator, line, current)):
            advice, current = supply, allocator.offer(line, harvest_of(line))
        is_short = line.perish_state in ("unserved", "at_risk") or not current
        is_shipped = line.state == "sale" and not line._perish_open_moves()
        panel = self.create(
            {
                "line_id": line.id,
                "need": wording.need(line, allocator.needs[line]),
                "problem": is_short and not is_shipped and alternatives.reason(allocator, line),
                "advice": advice,
                "is_pinned": bool(line.perish_pinned_date) and line.state != "sale",
                "is_frozen": is_shipped or line.order_id.locked or line._perish_is_picked(),
                "sublot_ids": [Command.create(row) for row in _sublot_rows(allocator, line)],
                "alternative_ids": [
                    Command.create(_alternative_row(line, alternative))
                    for alternative in (alternatives.find(allocator, line) if is_short else ())
                ],
            }
        )
        return panel._get_records_action(
            name=wording.line_name(line), target="new", context={"dialog_size": "extra-large"}
        )

    def action_unpin(self) -> dict[str, Any]:
        self.line_id.perish_pinned_date = False
        return CLOSE


class PerishPanelSublot(models.TransientModel):
    _name = "perish.panel.sublot"
    _description = "Sublot on Offer"

    panel_id = fields.Many2one("perish.panel", required=True, ondelete="cascade")
    harvest_date = fields.Date("Harvest")
    own_expiry = fields.Date()
    source = fields.Char("Lots")
    free = fields.Float(digits="Product Unit")
    free_from = fields.Date(
        help="If it has nothing for the line's day, the first day on which some can leave."
    )
    days_left = fields.Integer("Days Left on Arrival")
    band = fields.Float()
    currency_id = fields.Many2one(related="panel_id.line_id.currency_id", related_sudo=False)
    price = fields.Monetary()
    unit_price = fields.Float(min_display_digits="Product Price")  # Not rounded, as on the line.
    cost_warning = fields.Char("Below Cost")
    obstacle = fields.Char("Why Not")
    is_current = fields.Boolean()

    def action_pin(self) -> dict[str, Any]:
        order_entry.pin(self.panel_id.line_id, harvest_of(self, OF_ROW))
        return CLOSE


class PerishPanelAlternative(models.TransientModel):
    _name = "perish.panel.alternative"
    _description = "Way to Serve an Order Line"

    panel_id = fields.Many2one("perish.panel", required=True, ondelete="cascade")
    kind = fields.Char()
    name = fields.Char("What Would Work")
    quantity = fields.Float(digits="Product Unit")
    uom_id = fields.Many2one(related="panel_id.line_id.product_uom_id", related_sudo=False)
    currency_id = fields.Many2one(related="panel_id.line_id.currency_id", related_sudo=False)
    total = fields.Monetary(help="What the order's lines for these goods would come to.")
    cost_warning = fields.Char("Below Cost")

    def action_take(self) -> dict[str, Any]:
        """Look the alternative up again, as the stock may have changed since the panel opened."""
        line = self.panel_id.line_id
        line.check_access("write")
        found = alternatives.find(alternatives.allocator_for(line), line)
        matching = [each for each in found if (each.kind, each.label) == (self.kind, self.name)]
        if not matching or line.currency_id.compare_amounts(
            totals.total(line, matching[0]).amount, self.total
        ):
            raise UserError(self.env._("That is no longer possible. Open the panel again."))
        order_entry.take_alternative(line, matching[0])
        return CLOSE


def _alternative_row(line: models.Model, alternative: alternatives.Alternative) -> dict[str, Any]:
    total = totals.total(line, alternative)
    return {
        "kind": alternative.kind,
        "name": alternative.label,
        "quantity": total.quantity,
        "total": total.amount,
        "cost_warning": total.cost_warning,
    }


def _supply_note(allocator: CapableAllocator, line: models.Model, current: Offer | None) -> str:
    """What confirming the order will make, buy or firm for the line."""
    env = line.env
    if current and current.source == Flow.TO_CONFIRM:
        return env._("Confirming the sale also confirms the draft order for this harvest.")
    if current:
        return env._("It takes what is added for another line.") if current.source else ""
    supply = allocator.new_supply(line, allocator.needs[line], allowed_kinds(line))
    if not supply or supply.harvested != line.perish_harvest_date:
        return ""
    return env._("No sublot can serve this line. On confirming: %s.", supply.label)


def _sublot_rows(allocator: Allocator, line: models.Model) -> list[dict[str, Any]]:
    need, stock = allocator.needs[line], allocator.stock(line)
    offers = [allocator.offer(line, offer.harvested) for offer in stock.offers(need)]
    offers = [
        offer
        for offer in offers
        if stock.life.last_sellable_day(offer.harvested) >= stock.today
        or offer.harvested == harvest_of(line)
    ]
    # A shared lot in this warehouse may belong to a parent company. Only its name is shown.
    lots = line.env["stock.lot"].sudo().browse(i for offer in offers for i in offer.sublot.lot_ids)
    names = {lot.id: lot.name for lot in lots}
    return [_sublot_row(allocator, line, offer, names) for offer in offers]


def _sublot_row(
    allocator: Allocator, line: models.Model, offer: Offer, lot_names: dict[int, str]
) -> dict[str, Any]:
    """A sublot with nothing for the line's day is shown as on the first day that it has some."""
    need, stock, shown, free_from = allocator.needs[line], allocator.stock(line), offer, None
    last_day = stock.life.last_sellable_day(offer.harvested) - (need.arrives - need.ships)
    later = [(day, more) for day, more in offer.sublot.tranches() if need.ships < day <= last_day]
    if later and offer.free <= TOLERANCE:
        free_from, _first = later.pop(0)
        shown = stock.offer(need.shipped_on(free_from), offer.harvested)
    sources = [lot_names[lot_id] for lot_id in offer.sublot.lot_ids] or [_expected(line, offer)]
    sources += [
        line.env._(
            "%(amount)s more from %(day)s",
            amount=wording.amount(line, more),
            day=wording.day(line.env, day),
        )
        for day, more in later
    ]
    price, quantity = _price(line, shown), line.product_uom_qty
    untaxed, _taxed = prices.amounts(line, quantity, price, line.discount)
    return {
        **harvest_values(offer.harvested, OF_ROW),
        "source": ", ".join(sources),
        "free": line._perish_in_line_unit(shown.free),
        "free_from": free_from,
        "days_left": shown.days_left,
        "band": shown.band.price_factor if shown.band else 0.0,
        "price": price,
        "unit_price": price,
        "cost_warning": bool(shown.band) and wording.cost_warning(line, quantity, untaxed),
        "obstacle": wording.obstacle(line, need, offer),
        "is_current": offer.harvested == harvest_of(line),
    }


def _expected(line: models.Model, offer: Offer) -> str:
    if offer.sublot.total(SUPPLY):
        return line.env._("On order")
    return line.env._("Planned, not confirmed")


def _price(line: models.Model, offer: Offer) -> float:
    """The unit price that the line would have on this sublot."""
    if not offer.band:
        return 0.0
    if line.state == "sale":
        return line.price_unit
    return line._perish_price_with(prices.price_factors(line, offer))
