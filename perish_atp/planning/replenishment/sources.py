"""Where a replenished product comes from, by its route: a vendor, or a work centre."""

from abc import ABC, abstractmethod
from datetime import date, timedelta

from odoo.exceptions import UserError
from odoo.models import BaseModel

from ..base import Json
from ..orders import manufacturing, proposal
from ..orders.purchasing import add_line, create_rfq
from ..recipe import recipes
from ..shifts import book_minutes, free_shifts, working_shifts
from ..vendors import order_cost, vendor_prices


class Source(ABC):
    """Quantities are in the product's own unit before grading, and money in the company's."""

    name: str
    lead_days: int
    unit_cost: float
    order_cost: float = 0.0
    pack: float = 0.0
    minimum: float = 0.0

    def __init__(self, policy: BaseModel) -> None:
        self.policy, self.env = policy, policy.env
        self.product, self.warehouse = policy.product_id, policy.warehouse_id
        self.zone = self.warehouse._perish_zone()
        self.sellable_share = sum(self.product._perish_usual_shares().values())

    @property
    def pack_size(self) -> float:
        piece = 1.0 if self.product.uom_id._perish_is_counted() else 0.0
        return self.policy.pack_size or self.pack or piece

    @property
    def min_quantity(self) -> float:
        return max(self.policy.min_quantity, self.minimum)

    def open_days(self, days: list[date]) -> list[date]:
        """The days on which an order can be placed."""
        return [day for day in days if self.policy._orders_on(day)]

    @abstractmethod
    def order(self, quantity: float, order_day: BaseModel) -> Json:
        """Write a draft today, and return the order day's link to it."""

    def _arrival(self) -> date:
        return self.warehouse._perish_today() + timedelta(self.lead_days)


class ManufactureSource(Source):
    def __init__(self, policy: BaseModel) -> None:
        super().__init__(policy)
        if not (found := recipes(self.warehouse, self.product)):
            raise UserError(self.env._("Its route is to manufacture, but it has no bill."))
        [self.recipe] = found
        self.workcenter, self.option = self.recipe.default_option
        self.name = self.workcenter.name or self.recipe.bom.display_name
        self.lead_days = self.recipe.lead_days
        self.unit_cost = self.option.unit_cost
        self.order_cost = self.option.setup_cost + self.recipe.changeover_cost(self.workcenter)
        self.minimum = self.recipe.block.min_lot

    def open_days(self, days: list[date]) -> list[date]:
        days, lead = super().open_days(days), timedelta(self.lead_days)
        if not (self.workcenter and days):
            return days
        shifts = working_shifts(self.workcenter, max(days) + lead, self.zone)
        return [day for day in days if shifts[day + lead]]

    def order(self, quantity: float, order_day: BaseModel) -> Json:
        day, nothing = self._arrival(), self.env["mrp.production"]
        shifts = (
            free_shifts(self.workcenter, day, self.zone, nothing)[day] if self.workcenter else []
        )
        book_minutes(shifts, self.recipe.block.setup_minutes)
        start = proposal.book_start(shifts, self.option.minutes(quantity), day, self.zone)
        draft = manufacturing.write_draft(
            order_day.run_id, self.recipe, quantity, start, self.workcenter
        )
        return {"production_id": draft.id}


class BuySource(Source):
    def __init__(self, policy: BaseModel) -> None:
        super().__init__(policy)
        prices = vendor_prices(self.product, self.warehouse._perish_today())
        if not (price := prices.get(policy.vendor_id or next(iter(prices), None))):
            raise UserError(self.env._("It is bought, but no vendor's price is valid today."))
        self.price, self.name = price, price.vendor.display_name
        self.lead_days, self.unit_cost = price.lead_days, price.unit_cost
        self.pack, self.minimum = price.pack, price.minimum
        self.order_cost = order_cost(price.vendor)

    def order(self, quantity: float, order_day: BaseModel) -> Json:
        today = self.warehouse._perish_today()
        rfq = self._todays_rfq() or create_rfq(order_day.run_id, self.warehouse, self.price, today)
        return {"purchase_line_id": add_line(rfq, self.price, quantity, self._arrival()).id}

    def _todays_rfq(self) -> BaseModel:
        """Products of one vendor share a request for quotation, until somebody sends it."""
        domain = [
            ("warehouse_id", "=", self.warehouse.id),
            ("placed_on", "=", self.warehouse._perish_today()),
            ("purchase_id.state", "=", "draft"),
            ("purchase_id.partner_id", "=", self.price.vendor.id),
            ("purchase_id.currency_id", "=", self.price.line.currency_id.id),
        ]
        return self.env["perish.order.day"].search(domain, limit=1).purchase_id


def source_of(policy: BaseModel) -> Source:
    """Raises `UserError`, with a sentence on the product, if it cannot be ordered."""
    policy = policy.with_company(policy.company_id)
    env, product = policy.env, policy.product_id
    if not (product.active and product.perish_is_perishable):
        raise UserError(env._("It is archived, or has no subtype."))
    if product.perish_harvest_lag > product._perish_last_age():
        raise UserError(env._("Its age when ready is past its last sellable day."))
    rules = product._get_rules_from_location(policy.warehouse_id.lot_stock_id)
    if any(rule.action == "manufacture" for rule in rules):
        return ManufactureSource(policy)
    buying = rules.filtered(lambda rule: rule.action == "buy")
    if buying and buying[0].picking_type_id.warehouse_id == policy.warehouse_id:
        return BuySource(policy)
    raise UserError(
        env._(
            "%s neither buys nor makes it. Give it a vendor or a bill of materials, and check "
            "its routes.",
            policy.warehouse_id.name,
        )
    )
