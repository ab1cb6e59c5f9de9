"""Records to a procurement request. As in a network request, promised goods are deducted."""

from collections.abc import Collection
from datetime import date, datetime

from odoo.models import BaseModel

from ..base import Planner, solver_id
from ..demand import Key
from ..network.flows import Replaced
from ..network.needs import daily_totals
from ..network.node import Node
from ..network.product_rows import TOKEN_HOLDING
from ..network.source_rows import SourceRows
from ..pegging import stock_rows
from ..plant import Plant, product_life, workcenter_id
from ..recipe import Recipe
from ..schema import procurement as schema
from .materials import Materials
from .scope import Scope
from .suppliers import Suppliers


class ProcurementRequest:
    def __init__(
        self,
        planner: Planner,
        recipes: Collection[Recipe],
        fixed_orders: BaseModel,
        replaced: BaseModel,
        replaced_rfqs: BaseModel,
        scope: Scope | None = None,
    ) -> None:
        """`fixed_orders` are the manufacturing orders that stay, and only need their materials."""
        self.planner, self.run = planner, planner.run
        drafts = Replaced(replaced, planner.env["stock.picking"], replaced_rfqs)
        self.scope = scope or Scope(planner, drafts)
        graph, replenished = self.scope.graph, self.scope.network.replenished
        self.demand, self.ledger = graph.demand, graph.ledger
        self.nodes = {node.id: node for node in self.scope.made}
        self.recipes = [recipe for recipe in recipes if recipe.id in self.nodes]
        self.plant = Plant(planner, self.recipes, replaced)
        self.workcenters = self.plant.workcenters()
        used = self._stocked_components(fixed_orders)
        self.left_to_policies = [key for key in used if key in replenished]
        unsourced = (k for k in used if k not in replenished and not graph.network.of(*k))
        wanted = dict.fromkeys([*used, *self._claimed()])
        self.bought = [*filter(self.scope.is_bought, wanted), *unsourced]
        self.suppliers = Suppliers(planner, self.bought, graph.network)
        self.materials = Materials(planner, self.suppliers, graph.flows.replaced, replaced_rfqs)
        self.materials.work_begins |= self._work_begins()

    def build(self) -> schema.Request:
        return {
            "periods": self.run.horizon,
            "recourse": self.run.recourse,
            "uncertainty": {"distribution": "normal"},
            "lines": self.workcenters,
            "products": [self._product(recipe) for recipe in self.recipes],
            "materials": self.materials.rows(),
            "suppliers": self.suppliers.rows(),
        }

    def firm_by_day(self, recipe: Recipe) -> list[float]:
        return daily_totals(self.nodes[recipe.id].needs, self.planner.days)

    def _stocked_components(self, fixed_orders: BaseModel) -> list[Key]:
        used = [(part, recipe.warehouse) for recipe in self.recipes for part in recipe.components]
        used += [
            (move.product_id, order._perish_warehouse())
            for order in fixed_orders
            for move in order.move_raw_ids
        ]
        return [key for key in dict.fromkeys(used) if key[0].is_storable]

    def _claimed(self) -> list[Key]:
        """What open orders, deliveries and transfers take within the horizon."""
        return [
            key
            for key, claims in self.scope.graph.flows.claims.items()
            if key[0].is_storable
            and key[1] in self.planner.warehouses
            and any(claim.day <= self.planner.last_day for claim in claims)
        ]

    def _work_begins(self) -> dict[tuple[Key, date], datetime]:
        """By material and day, when the first lot that the plan may make of it would start."""
        rows, begins = SourceRows(self.scope.graph), dict[tuple[Key, date], datetime]()
        for recipe in self.recipes:
            for day, moment in rows.starts(self.nodes[recipe.id].sources[0]):
                for key in (((part, recipe.warehouse), day) for part in recipe.components):
                    begins[key] = min(begins.get(key, moment), moment)
        return begins

    def _setup_minutes(self, recipe: Recipe) -> float:
        """The model has no batches, so the rest of a day that fits no batch counts as setup."""
        workcenter, option = recipe.default_option
        setup = option.setup_minutes + recipe.changeover_minutes(workcenter)
        capacity = {row["id"]: row["capacity"] for row in self.workcenters}
        available = max(max(capacity[workcenter_id(workcenter)]) - setup, 0.0)
        return setup + (available % option.batch_minutes if option.batch_minutes else 0.0)

    def _price(self, node: Node) -> float:
        """The mean that its customers pay for fresh goods. A transfer has no price of its own."""
        classes = self.scope.classes.rows(node.product, node.warehouse)
        age = node.product.perish_harvest_lag
        usual = _mean([(c["prices"][: age + 1][-1], c.get("share", 1.0)) for c in classes])
        firm = [(need.price or usual, need.quantity) for need in node.needs]
        return _mean([(usual, sum(node.forecast.values())), *firm])

    def _product(self, recipe: Recipe) -> schema.Product:
        """A lost sale costs its price."""
        product, share, node = recipe.product, recipe.sellable_share, self.nodes[recipe.id]
        workcenter, option = recipe.default_option
        uses = {
            part: per_unit
            for part, per_unit in recipe.components.items()
            if per_unit and (part, recipe.warehouse) in self.bought
        }
        materials = sum(per_unit * part.standard_price for part, per_unit in uses.items())
        if uses and not any(part.standard_price for part in recipe.components):
            materials = product.standard_price  # The recipe's cost uses this in their place.
        days = [self.demand.days[recipe.key][day] for day in self.planner.days]
        life, price = product_life(self.planner, recipe), self._price(node)
        firm = self.firm_by_day(recipe)
        return {
            **life,
            "holding_cost": life["holding_cost"] or price * TOKEN_HOLDING,
            "line": workcenter_id(workcenter),
            "unit_cost": max(option.unit_cost - materials, 0.0) / share,
            "unit_time": option.batch_minutes / option.batch / share,
            "setup_cost": option.setup_cost + recipe.changeover_cost(workcenter),
            "setup_time": self._setup_minutes(recipe),
            "disposal_cost": product._perish_mean("waste_cost"),
            "shortage": "lost",
            "backlog_cost": price,
            "demand": [round(day.open + own, 6) for day, own in zip(days, firm, strict=True)],
            "sd": [round(day.spread, 6) for day in days],
            **self.demand.shape(recipe.key),
            "uses": {
                solver_id(part, recipe.warehouse): per_unit / share
                for part, per_unit in uses.items()
            },
            **stock_rows(self.planner, node.supply, life["usable_periods"]),
        }


def _mean(weighted: list[tuple[float, float]]) -> float:
    total = sum(weight for _value, weight in weighted)
    return sum(value * weight for value, weight in weighted) / total if total else 0.0
