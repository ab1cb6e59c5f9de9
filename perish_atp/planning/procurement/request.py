"""Records to a procurement request. As in a production request, promised goods are deducted."""

from collections.abc import Collection

from odoo.models import BaseModel

from ...promising.ledger import Ledger
from ..base import Planner, solver_id
from ..demand import Demand, Key
from ..goods import stock_and_supply
from ..plant import Plant, product_life, workcenter_id
from ..recipe import Recipe
from ..schema import procurement as schema
from .materials import Materials
from .suppliers import Suppliers


class ProcurementRequest:
    def __init__(
        self,
        planner: Planner,
        recipes: Collection[Recipe],
        fixed_orders: BaseModel,
        replaced: BaseModel,
        replaced_rfqs: BaseModel,
    ) -> None:
        """`fixed_orders` are the manufacturing orders that stay, and only need their materials."""
        self.planner, self.run = planner, planner.run
        products = planner.env["product.product"].union(*(recipe.product for recipe in recipes))
        self.demand = Demand(products, planner.warehouses, self.run.first_day, planner.last_day)
        self.recipes = [recipe for recipe in recipes if any(self._demand(recipe))]
        self.plant = Plant(planner, self.recipes, replaced)
        self.ledger = Ledger(
            products.perish_subtype_ids, planner.warehouses, without_productions=replaced.ids
        )
        self.workcenters = self.plant.workcenters()
        used = self._stocked_components(fixed_orders)
        replenished = planner.env["perish.replenishment"]._replenished_keys(planner.warehouses)
        self.bought = [key for key in used if key not in replenished]
        self.left_to_policies = [key for key in used if key in replenished]
        self.suppliers = Suppliers(planner, self.bought)
        self.materials = Materials(planner, self.suppliers, replaced, replaced_rfqs)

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

    def _stocked_components(self, fixed_orders: BaseModel) -> list[Key]:
        used = [(part, recipe.warehouse) for recipe in self.recipes for part in recipe.components]
        used += [
            (move.product_id, order._perish_warehouse())
            for order in fixed_orders
            for move in order.move_raw_ids
        ]
        return [key for key in dict.fromkeys(used) if key[0].is_storable]

    def _setup_minutes(self, recipe: Recipe) -> float:
        """The model has no batches, so the rest of a day that fits no batch counts as setup."""
        workcenter, option = recipe.default_option
        setup = option.setup_minutes + recipe.changeover_minutes(workcenter)
        capacity = {row["id"]: row["capacity"] for row in self.workcenters}
        available = max(max(capacity[workcenter_id(workcenter)]) - setup, 0.0)
        return setup + (available % option.batch_minutes if option.batch_minutes else 0.0)

    def _demand(self, recipe: Recipe) -> list[float]:
        days, unserved = self.demand.days[recipe.key], self.demand.unserved
        return [round(days[day].open + unserved(recipe.key, day), 6) for day in self.planner.days]

    def _product(self, recipe: Recipe) -> schema.Product:
        """A product is made on its default work centre, and a lost sale costs its price."""
        product, share = recipe.product, recipe.sellable_share
        workcenter, option = recipe.default_option
        uses = {
            part: per_unit
            for part, per_unit in recipe.components.items()
            if per_unit and (part, recipe.warehouse) in self.bought
        }
        materials = sum(per_unit * part.standard_price for part, per_unit in uses.items())
        if uses and not any(part.standard_price for part in recipe.components):
            materials = product.standard_price  # The recipe's cost uses this in their place.
        days = self.demand.days[recipe.key]
        return {
            **product_life(self.planner, recipe),
            "line": workcenter_id(workcenter),
            "unit_cost": max(option.unit_cost - materials, 0.0) / share,
            "unit_time": option.batch_minutes / option.batch / share,
            "setup_cost": option.setup_cost + recipe.changeover_cost(workcenter),
            "setup_time": self._setup_minutes(recipe),
            "disposal_cost": product._perish_mean("waste_cost"),
            "shortage": "lost",
            "backlog_cost": product._perish_mean_price(),
            "demand": self._demand(recipe),
            "sd": [round(days[day].spread, 6) for day in self.planner.days],
            "uses": {
                solver_id(part, recipe.warehouse): per_unit / share
                for part, per_unit in uses.items()
            },
            **stock_and_supply(self.planner, self.ledger, recipe.key),
        }
