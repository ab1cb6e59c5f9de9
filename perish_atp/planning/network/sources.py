"""The ways in which a product can be made, bought, moved or subcontracted for a warehouse."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Literal

from odoo.models import BaseModel

from ..base import solver_id
from ..demand import Key
from ..recipe import Recipe, RoutingOption, bills, subcontracting_bill
from ..vendors import VendorPrice, vendor_prices
from .routes import Route, Routes


@dataclass(frozen=True, eq=False)
class Source:
    """One way to supply a product in a warehouse. Quantities are in the product's own unit."""

    kind: Literal["make", "buy", "transfer", "subcontract"]
    product: BaseModel
    warehouse: BaseModel
    route: Route
    recipe: Recipe | None = None  # To make or subcontract.
    workcenters: dict[BaseModel, BaseModel] = field(default_factory=dict)  # By operation, in order.
    price: VendorPrice | None = None  # To buy or subcontract. Its vendor is the subcontractor.
    # Who orders it, if a plan does not: Odoo's make-to-order route, or a replenishment policy.
    ordered_by: Literal["odoo", "policy"] | None = None

    @cached_property
    def id(self) -> str:
        """It starts with the kind, the warehouse's id and the product's, between slashes."""
        parts = [self.origin] if self.origin else []
        parts += [self.recipe.bom, *self.workcenters.values()] if self.recipe else []
        parts += [self.price.line] if self.price else []
        return "/".join([self.kind, solver_id(*self.key), *(str(part.id) for part in parts)])

    @property
    def key(self) -> Key:
        return self.product, self.warehouse

    @property
    def origin(self) -> BaseModel:
        """The warehouse that a transfer leaves."""
        return self.route.origin

    @property
    def rules(self) -> BaseModel:
        """The stock rules: for a transfer, from its destination back to its origin."""
        return self.route.rules

    @property
    def lead_days(self) -> int:
        if self.price:
            return max(self.price.lead_days, self.recipe.lead_days if self.recipe else 0)
        return self.recipe.lead_days if self.recipe else max(sum(self.rules.mapped("delay")), 0)

    @cached_property
    def operations(self) -> list[tuple[BaseModel, RoutingOption]]:
        """Each operation's work centre and times, in order."""
        recipe, chosen = self.recipe, self.workcenters.items()
        return [(at, recipe.step(operation, at)) for operation, at in chosen] if recipe else []

    @property
    def bottleneck(self) -> BaseModel:
        """The work centre of the slowest operation, if any. A block's changeover happens there."""
        none = self.product.env["mrp.workcenter"]
        return self.workcenters.get(self.recipe.operation, none) if self.recipe else none

    def is_drafted(self, buys: bool) -> bool:
        """Whether a plan writes orders for it. Every plan subcontracts, even without `buys`."""
        return not self.ordered_by and (buys or self.kind != "buy")

    def can_start(self, day: date) -> bool:
        """Whether the vendor's price holds on that day, and it delivers when the goods are due."""
        arrives = day + timedelta(self.lead_days)
        return not self.price or (self.price.holds_on(day) and self.price.delivers_on(arrives))


class Network:
    """A company's sources, read as they are asked for, with the rights of `company`'s user."""

    def __init__(self, company: BaseModel) -> None:
        self.company = company.with_company(company).with_context(active_test=True)
        self.env = self.company.env
        self.routes = Routes(self.company)
        self.sources: dict[str, Source] = {}  # Those read so far.
        self._by_node: dict[Key, list[Source]] = {}
        self._bills: dict[Key, BaseModel] = {}

    def of(self, product: BaseModel, warehouse: BaseModel) -> list[Source]:
        """A node's sources, the usual one first. All are of one route."""
        key = product.with_env(self.env), warehouse.with_env(self.env)
        if key not in self._by_node:
            found = list(self._find(*key)) if key[0].active and key[1].active else []
            if found and key in self.replenished:
                found = [replace(source, ordered_by="policy") for source in found]
            elif found and self.routes.procure_method(*key) != "make_to_stock":
                found = [replace(found[0], ordered_by="odoo")]  # Odoo weighs no alternatives.
            self._by_node[key] = found
            self.sources |= {source.id: source for source in found}
        return self._by_node[key]

    def by_id(self, source_ids: Collection[str]) -> dict[str, Source]:
        """Those that are still sources. Their products are read together."""
        keys = {tuple(map(int, name.split("/")[1:3])) for name in source_ids}
        for warehouse in self.warehouses:
            ids = sorted(product_id for place, product_id in keys if place == warehouse.id)
            products = self.env["product.product"].browse(ids).exists()
            self.prefetch(products, warehouse)
            for product in products:
                self.of(product, warehouse)
        return {name: self.sources[name] for name in source_ids if name in self.sources}

    def source_of(self, order: BaseModel) -> Source | None:
        """The source that has a manufacturing order's bill and work centres."""
        chosen = {step.operation_id: step.workcenter_id for step in order.workorder_ids}
        for source in self.of(order.product_id, order._perish_warehouse()):
            if source.recipe and (source.recipe.bom, source.workcenters) == (order.bom_id, chosen):
                return source
        return None

    def has_bill(self, product: BaseModel) -> bool:
        """Archived and unusable bills count: a plan must not assume that such goods are there."""
        return any(
            bill.type != "phantom"
            and bill.product_id <= product
            and bill.company_id <= self.company
            for bill in product.product_tmpl_id.with_context(active_test=False).bom_ids
        )

    def prefetch(self, products: BaseModel, warehouse: BaseModel) -> None:
        """Find many products' bills at once."""
        unread = products.filtered(lambda product: (product, warehouse) not in self._bills)
        found = bills(unread.with_env(self.env), warehouse.with_env(self.env))
        self._bills |= {(product, warehouse): found[product] for product in unread}

    @cached_property
    def warehouses(self) -> BaseModel:
        return self.env["stock.warehouse"].search([("company_id", "=", self.company.id)])

    @cached_property
    def replenished(self) -> set[Key]:
        return self.env["perish.replenishment"]._replenished_keys(self.warehouses)

    def _find(self, product: BaseModel, warehouse: BaseModel) -> Iterator[Source]:
        route = self.routes.of(product, warehouse)
        if route.action == "transfer":
            yield Source("transfer", product, warehouse, route)
            return
        no_rule = Route(None, route.rules.browse())
        bought = list(self._buy(product, warehouse, route if route.action == "buy" else no_rule))
        # Goods with a bill and a vendor are made, unless their own route says to buy them.
        if bought and route.action == "buy" and self.routes.is_chosen(route, product, warehouse):
            yield from bought
            return
        self.prefetch(product, warehouse)
        bill = self._bills[product, warehouse]
        resupply = self.routes.resupply(product, warehouse)
        if bill and self.routes.can_use(warehouse, bill, bool(resupply)):
            recipe = Recipe(product, warehouse, bill)
            route = route if route.action == "manufacture" else no_rule
            for workcenters in recipe.routings():
                yield Source("make", product, warehouse, route, recipe, workcenters)
        elif resupply and (bill or route.action != "buy" or not bought):
            yield Source("transfer", product, warehouse, resupply)
        elif warehouse.buy_to_resupply or route.action == "buy":
            yield from bought

    def _buy(self, product: BaseModel, warehouse: BaseModel, route: Route) -> Iterator[Source]:
        """One for each vendor, and a further one for each of its later prices."""
        today, lines = warehouse._perish_today(), product.seller_ids
        changes = [line.date_start for line in lines if line.date_start]
        changes += [line.date_end + timedelta(1) for line in lines if line.date_end]
        days = sorted({today, *(day for day in changes if day > today)})
        for price in dict.fromkeys(p for day in days for p in vendor_prices(product, day).values()):
            if bill := subcontracting_bill(product, price.vendor):
                recipe = Recipe(product, warehouse, bill)
                yield Source("subcontract", product, warehouse, route, recipe, price=price)
            else:
                yield Source("buy", product, warehouse, route, price=price)
