"""Where a replenished product comes from, by its route: a vendor, a work centre or a warehouse."""

from abc import ABC, abstractmethod
from datetime import date, timedelta

from odoo.exceptions import UserError
from odoo.models import BaseModel

from ..base import Json
from ..network.sources import Network
from ..network.sources import Source as NetworkSource
from ..orders import manufacturing, proposal
from ..orders.purchasing import add_line, create_rfq
from ..orders.transfers import PlannedTransfer, write_transfers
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
        self.key = (self.product, self.warehouse)
        self.zone = self.warehouse._perish_zone()
        self.sellable_share = sum(self.product._perish_usual_shares().values())

    @property
    def pack_size(self) -> float:
        piece = 1.0 if self.product.uom_id._perish_is_counted() else 0.0
        return self.policy.pack_size or self.pack or piece

    @property
    def min_quantity(self) -> float:
        return max(self.policy.min_quantity, self.minimum)

    @property
    def fresh_age(self) -> int:
        """The age of new goods when they arrive."""
        return self.product.perish_harvest_lag

    def open_days(self, days: list[date]) -> list[date]:
        """The days on which an order can be placed."""
        return [day for day in days if self.policy._orders_on(day)]

    @abstractmethod
    def order(self, quantity: float, order_day: BaseModel) -> Json:
        """Write a draft today, and return the order day's link to it."""

    def arrival(self) -> date:
        """Of what is ordered today."""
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
        self.pack, self.minimum = self.recipe.batch_size, self.recipe.block.min_lot

    def open_days(self, days: list[date]) -> list[date]:
        days, lead = super().open_days(days), timedelta(self.lead_days)
        last = max(days, default=self.warehouse._perish_today()) + lead
        for workcenter in self.recipe.operations.workcenter_id:
            shifts = working_shifts(workcenter, last, self.zone)
            days = [day for day in days if shifts[day + lead]]
        return days

    def order(self, quantity: float, order_day: BaseModel) -> Json:
        day, nothing = self.arrival(), self.env["mrp.production"]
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
        if price.weekday:  # Order on the last open day from which its delivery day is reached.
            today = self.warehouse._perish_today()
            due = price.arrival(today)
            leads = range(price.lead_days, price.lead_days + 7)
            self.lead_days = next(n for n in leads if policy._orders_on(due - timedelta(n)))

    def open_days(self, days: list[date]) -> list[date]:
        lead = timedelta(self.lead_days)
        return [day for day in super().open_days(days) if self.price.delivers_on(day + lead)]

    def arrival(self) -> date:
        return self.price.arrival(self.warehouse._perish_today())

    def order(self, quantity: float, order_day: BaseModel) -> Json:
        today = self.warehouse._perish_today()
        rfq = self._todays_rfq() or create_rfq(order_day.run_id, self.warehouse, self.price, today)
        return {"purchase_line_id": add_line(rfq, self.price, quantity, self.arrival()).id}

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


class TransferSource(Source):
    """The other warehouse is taken to have fresh goods."""

    def __init__(self, policy: BaseModel, transfer: NetworkSource, is_made_to_order: bool) -> None:
        super().__init__(policy)
        self.transfer, self.is_made_to_order = transfer, is_made_to_order
        self.name, self.lead_days = transfer.origin.name, transfer.lead_days
        self.unit_cost = self.product.standard_price
        self.sellable_share = 1.0  # The goods are graded already.

    @property
    def fresh_age(self) -> int:
        return super().fresh_age + self.lead_days

    def order(self, quantity: float, order_day: BaseModel) -> Json:
        """With no fingerprint, the draft is never replaced by a production plan."""
        row = self.env["perish.run.transfer"].new(
            {
                "product_id": self.product.id,
                "origin_id": self.transfer.origin.id,
                "warehouse_id": self.warehouse.id,
                "date": self.warehouse._perish_today(),
                "arrives": self.arrival(),
                "quantity": quantity,
            }
        )
        made_to_order = self.product if self.is_made_to_order else self.product.browse()
        planned = PlannedTransfer(row, self.transfer.rules, made_to_order)
        [steps] = write_transfers(order_day.run_id, [planned])
        return {"picking_id": steps[0].id}


def source_of(policy: BaseModel) -> Source:
    """Raises `UserError`, with a sentence on the product, if it cannot be ordered."""
    policy = policy.with_company(policy.company_id)
    env, product = policy.env, policy.product_id
    if not (product.active and product.perish_is_perishable):
        raise UserError(env._("It is archived, or has no subtype."))
    source = _by_route(policy, Network(policy.company_id))
    if source.fresh_age > product._perish_last_age():
        raise UserError(env._("Its age when ready is past its last sellable day."))
    return source


def _by_route(policy: BaseModel, network: Network) -> Source:
    env, product, warehouse = policy.env, policy.product_id, policy.warehouse_id
    if network.routes.procure_method(product, warehouse) == "make_to_order":
        raise UserError(env._("Its route is to replenish on order, so Odoo orders it by itself."))
    action = network.routes.of(product, warehouse).action
    usual = next(iter(network.of(product, warehouse)), None)
    if usual and usual.origin:
        at_origin = network.routes.procure_method(product, usual.origin)
        return TransferSource(policy, usual, at_origin != "make_to_stock")
    # A policy's vendor settles it for goods that have a bill too, if the route allows both.
    if (usual and usual.price) or (action == "buy" and (policy.vendor_id or not usual)):
        return BuySource(policy)
    if usual:
        return ManufactureSource(policy)
    raise UserError(
        env._(
            "%s neither buys nor makes it. Give it a vendor or a bill of materials, and check "
            "its routes.",
            warehouse.name,
        )
    )
