"""The plant in a request of one level: work centres (the solver's `lines`), blocks and components.

Purchase plans use the work centres and `product_life`. The rest serves `production/deprecated`.
"""

from collections.abc import Sequence

from odoo.models import BaseModel

from ..rules.component_stock import Receipt
from .base import Planner, solver_id
from .component_ledger import ComponentLedger
from .recipe import SHORTEST_BATCH_MINUTES, Recipe
from .schema import production as schema
from .schema.common import ProductLife, Workcenter
from .shifts import free_shifts, total_minutes, working_minutes

NO_WORKCENTER = "none"


class Plant:
    def __init__(self, planner: Planner, recipes: Sequence[Recipe], replaced: BaseModel) -> None:
        self.planner, self.recipes, self.replaced = planner, recipes, replaced
        self.zones = {
            workcenter: r.warehouse._perish_zone() for r in recipes for workcenter in r.options
        }

    def workcenters(self) -> list[Workcenter]:
        """Capacity is the free minutes of a work centre's calendar."""
        return [
            {"id": workcenter_id(workcenter), "capacity": self._capacity(workcenter)}
            for workcenter in self.zones
        ]

    def working_minutes(self) -> dict[str, list[float]]:
        return working_minutes(self.zones, self.planner.days)

    def blocks(self) -> list[schema.Block]:
        """Each block, on every work centre that makes one of its products."""
        blocks: dict[str, dict[str, schema.BlockOnLine]] = {}
        for recipe in self.recipes:
            for workcenter in recipe.options:
                blocks.setdefault(block_id(recipe), {})[workcenter_id(workcenter)] = {
                    "setup_cost": recipe.changeover_cost(workcenter),
                    "setup_time": recipe.changeover_minutes(workcenter),
                    "min_lot": recipe.block.min_lot * recipe.sellable_share,
                }
        return [{"id": name, "lines": setups} for name, setups in blocks.items()]

    def components(self) -> list[schema.Component]:
        """Each limiting component in each warehouse, net of other orders' needs."""
        keys = dict.fromkeys((c, r.warehouse) for r in self.recipes for c in r.limiting)
        components = self.planner.env["product.product"].union(*(c for c, _ in keys))
        ledger = ComponentLedger(self.planner, components, self.replaced)
        first, last = self.planner.run.first_day, self.planner.last_day
        return [
            {
                "id": solver_id(*key),
                "supply": list(map(self._supply, ledger.free(*key).remaining(first, last))),
            }
            for key in keys
        ]

    def _capacity(self, workcenter: BaseModel) -> list[float]:
        if not workcenter:
            return [24 * 60.0] * len(self.planner.days)
        zone = self.zones[workcenter]
        shifts = free_shifts(workcenter, self.planner.last_day, zone, self.replaced)
        return [round(total_minutes(shifts[day]), 2) for day in self.planner.days]

    def _supply(self, receipt: Receipt) -> schema.ComponentSupply:
        return {
            "period": self.planner.period(receipt.arrives),
            "last_period": self.planner.period(min(receipt.usable_until, self.planner.last_day)),
            "quantity": round(receipt.quantity, 6),
        }


def workcenter_id(workcenter: BaseModel) -> str:
    return str(workcenter.id or NO_WORKCENTER)


def block_id(recipe: Recipe) -> str:
    return f"block {recipe.block.id}" if recipe.block else f"product {recipe.id}"


def product_life(planner: Planner, recipe: Recipe) -> ProductLife:
    """The keys that a product has in both production and procurement requests."""
    product, today = recipe.product, planner.period(recipe.warehouse._perish_today())
    return {
        "id": recipe.id,
        "usable_periods": recipe.last_age + 1,
        "initial_age": min(product.perish_harvest_lag, recipe.last_age),
        "first_period": planner.run.horizon + 1 if recipe.too_old else today + recipe.lead_days,
        "holding_cost": product._perish_daily_markdown(),
    }


def routing_rows(recipe: Recipe) -> dict[str, schema.ProductOnLine]:
    rows, share = {}, recipe.sellable_share
    for workcenter, option in recipe.options.items():
        row: schema.ProductOnLine = {
            "unit_time": option.batch_minutes / option.batch / share,
            "unit_cost": option.unit_cost / share,
            "setup_time": option.setup_minutes,
            "setup_cost": option.setup_cost,
        }
        if option.batch_minutes >= SHORTEST_BATCH_MINUTES:
            row["batch"] = option.batch * share
        rows[workcenter_id(workcenter)] = row
    return rows


def limiting_uses(recipe: Recipe) -> dict[str, float]:
    return {
        solver_id(component, recipe.warehouse): recipe.components[component] / recipe.sellable_share
        for component in recipe.limiting
    }
