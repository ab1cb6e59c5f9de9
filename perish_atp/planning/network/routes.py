"""What Odoo's routes say of a product in a warehouse: make it, buy it, or fetch it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from odoo.models import BaseModel


@dataclass(frozen=True)
class Route:
    """A transfer's `rules` run from its destination back to its origin."""

    action: Literal["manufacture", "buy", "transfer"] | None
    rules: BaseModel

    @property
    def origin(self) -> BaseModel:
        places = self.rules[-1:] if self.action == "transfer" else self.rules.browse()
        return places.location_src_id.warehouse_id


class Routes:
    def __init__(self, company: BaseModel) -> None:
        self.company, self.env = company, company.env
        self._routes: dict[tuple[object, ...], Route] = {}

    def of(self, product: BaseModel, warehouse: BaseModel) -> Route:
        return self._route(product, warehouse, self._preferred.get((product, warehouse)))

    def is_chosen(self, route: Route, product: BaseModel, warehouse: BaseModel) -> bool:
        """Whether somebody chose the route for this product, rather than for the warehouse."""
        preferred = self._preferred.get((product, warehouse), ())
        return any(route.rules.route_id == own for own in (*own_routes(product), *preferred))

    def resupply(self, product: BaseModel, warehouse: BaseModel) -> Route | None:
        """The warehouse's *Resupply From*, which Odoo applies only to products that name it."""
        for route in warehouse.resupply_route_ids:
            found = self._route(product, warehouse, route)
            if found.origin and warehouse not in found.origin.resupply_wh_ids:
                return found
        return None

    def procure_method(self, product: BaseModel, warehouse: BaseModel) -> str:
        """Whether taking it from the stock makes Odoo order it: never, always, or if short."""
        methods = (
            rule.procure_method
            for rule in (own_routes(product) | warehouse.route_ids).rule_ids
            if rule.action != "push"
            and rule.procure_method != "make_to_stock"
            and rule.location_src_id == warehouse.lot_stock_id
            and rule.location_dest_id.perish_warehouse_id != warehouse
        )
        method = next(methods, "make_to_stock")
        if method != "make_to_stock" and self.is_sold_from_sublots(product, warehouse):
            return "make_to_stock"
        return method

    def can_use(self, warehouse: BaseModel, bill: BaseModel, is_resupplied: bool) -> bool:
        """Whether a bill's work centres may be in a warehouse. Odoo does not say where they are.

        Other bills' operation types tell. Between a warehouse and its supplier, so do past orders,
        and failing those the company's first warehouse is taken to be its plant.
        """
        if bill.picking_type_id:
            return True
        workcenters, nowhere = bill.operation_ids.workcenter_id, warehouse.browse()
        if named := nowhere.union(*(self._named_sites.get(w, nowhere) for w in workcenters)):
            return warehouse in named
        if not is_resupplied:
            return True
        used = nowhere.union(*(self._past_sites.get(w, nowhere) for w in workcenters))
        return warehouse in (used or self.company._perish_first_warehouse())

    def is_sold_from_sublots(self, product: BaseModel, warehouse: BaseModel) -> bool:
        """A sale of perishable goods orders nothing, whatever their route, so plans have to."""
        if not (product.perish_is_perishable and product.bom_line_ids):
            return product.perish_is_perishable
        here = [("product_id", "=", product.id), ("warehouse_id", "=", warehouse.id)]
        coming = [*here, ("date", ">=", warehouse._perish_today())]
        waiting = [*here, ("state", "=", "sale"), ("perish_state", "in", ("unserved", "at_risk"))]
        return bool(
            self.env["perish.forecast"].search_count(coming, limit=1)
            or self.env["sale.order.line"].search_count(waiting, limit=1)
        )

    @cached_property
    def _preferred(self) -> dict[tuple[BaseModel, BaseModel], BaseModel]:
        """The routes that reordering rules name."""
        rules = self.env["stock.warehouse.orderpoint"].search_fetch(
            [("company_id", "=", self.company.id), ("route_id.active", "=", True)],
            ["product_id", "location_id", "route_id"],
        )
        return {
            (rule.product_id, rule.location_id.warehouse_id): rule.route_id
            for rule in rules
            if rule.location_id == rule.location_id.warehouse_id.lot_stock_id
        }

    @cached_property
    def _named_sites(self) -> dict[BaseModel, BaseModel]:
        operations = self.env["mrp.routing.workcenter"].search(
            [("bom_id.picking_type_id.company_id", "=", self.company.id)]
        )
        return {
            workcenter: own.bom_id.picking_type_id.warehouse_id
            for workcenter, own in operations.grouped("workcenter_id").items()
        }

    @cached_property
    def _past_sites(self) -> dict[BaseModel, BaseModel]:
        sites: dict[BaseModel, BaseModel] = {}
        for workcenter, operation_type in self.env["mrp.workorder"]._read_group(
            [
                ("company_id", "=", self.company.id),
                ("production_id.state", "not in", ("draft", "cancel")),
            ],
            ["workcenter_id", "production_id.picking_type_id"],
        ):
            site = operation_type.warehouse_id
            sites[workcenter] = sites.get(workcenter, site) | site
        return sites

    def _route(self, product: BaseModel, warehouse: BaseModel, route: BaseModel | None) -> Route:
        # Odoo searches the rules anew for each product, but looks only at these.
        has_bill = any(bill.type == "normal" for bill in product.bom_ids)
        alike = warehouse, route and route.id, own_routes(product), has_bill, not product.seller_ids
        if alike not in self._routes:
            self._routes[alike] = self._follow(product, warehouse, route)
        return self._routes[alike]

    def _follow(self, product: BaseModel, warehouse: BaseModel, route: BaseModel | None) -> Route:
        """Back from the stock, rule by rule, as a procurement would go."""
        steps, location = self.env["stock.rule"], warehouse.lot_stock_id
        while True:
            values = {"route_ids": route, "warehouse_id": location.warehouse_id}
            rule = steps._get_rule(product, location, values | {"company_id": self.company})
            if rule.action in ("manufacture", "buy"):
                return Route(rule.action, rule)
            if not rule or rule in steps:
                break
            steps, location, route = steps | rule, rule.location_src_id, rule.route_id
            origin = location.perish_warehouse_id
            if origin and origin != warehouse and origin.company_id == self.company:
                return Route("transfer", steps)
            if rule.procure_method == "make_to_stock":
                break
        return Route(None, steps.browse())


def own_routes(product: BaseModel) -> BaseModel:
    return product.route_ids | product.categ_id.total_route_ids
