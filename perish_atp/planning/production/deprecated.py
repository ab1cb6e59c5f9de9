"""Production runs on the sidecar's `production` model, as the first release sent them.

It is kept for its public names, and for runs that were under way when the addon was upgraded.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date

from odoo.exceptions import UserError
from odoo.models import BaseModel

from ..base import Json, Planner
from ..component_ledger import ComponentLedger
from ..demand import Key
from ..orders import manufacturing
from ..orders.drafting import DraftingPlanner
from ..recipe import Recipe
from ..schema import production as schema
from . import outlook
from .components import net_needs
from .profit import ProfitPlanner
from .request import ProductionRequest


class ProductionPlanner(ProfitPlanner, DraftingPlanner):
    model = "production"

    def request(self) -> tuple[schema.Request, Json]:
        replaced = self.replaceable()
        request = ProductionRequest(self, self.recipes.values(), replaced)
        basis = {
            **self.basis(request.recipes, request.demand, replaced),
            "working_minutes": request.plant.working_minutes(),
        }
        return request.build(), basis

    def propose(self, result: schema.Result) -> None:
        replaced = self.replaceable()
        rows = self.propose_lots(result["runs"], replaced)
        self.add_rows("perish.run.outlook", outlook_products(self, self.recipes, result, rows))
        self._write_component_balances(replaced)
        self.run.write(
            {
                "income": result["revenue"],
                "end_value": result["end_value"],
                "waste_cost": result["spoilage_cost"],
                "making_cost": outlook.making_cost(result),
                "expectations": {
                    "lines": outlook.workcenters(self, result),
                    "scenarios": result["scenarios"],
                },
            }
        )

    def apply(self) -> bool:
        replaced = self.replaceable()
        self.revalidate_rows(replaced)
        self._write_component_balances(replaced)
        self._check_limiting_components()
        self.write_drafts(replaced)
        return True

    def replaceable(self) -> BaseModel:
        """Not those on frozen days, nor those of products that a replenishment policy plans."""
        replenished = self.env["perish.replenishment"]._replenished_keys(self.warehouses)
        frozen = self.days[: self.run.frozen_days]
        return manufacturing.untouched_drafts(self).filtered(
            lambda order: (
                (order.product_id, order._perish_warehouse()) not in replenished
                and manufacturing.ready_day(order) not in frozen
            )
        )

    def is_limited(self, recipe: Recipe) -> bool:
        return bool(recipe.limiting)

    def _write_component_balances(self, replaced: BaseModel) -> None:
        self.run.component_ids.unlink()
        rows = balances(self, self.open_rows(), self.recipes, replaced)
        self.add_rows("perish.run.component", rows)

    def _check_limiting_components(self) -> None:
        if short := self.run.component_ids.filtered(lambda row: row.limiting and row.missing):
            raise UserError(
                self.env._(
                    "A limiting component has become scarcer since this run started: %s. Start "
                    "a new run, or leave out the rows that need it.",
                    short._describe(),
                )
            )


def outlook_products(
    planner: Planner, recipes: Mapping[str, Recipe], result: schema.Result, rows: BaseModel
) -> Iterator[Json]:
    shortages = outlook.grouped(result["shortages"], lambda row: row["product"])
    days = outlook.grouped(result["days"], lambda row: row["product"])
    stock = outlook.grouped(result["stock"], lambda row: row["product"])
    made = rows.grouped(lambda row: row._recipe_id())
    ordered = planner.run.basis["firm"]
    for expected in result["expected"]:
        if not (recipe := recipes.get(expected["product"])):
            continue
        sent: schema.Product = planner.sent_products[recipe.id]
        served = sum(row["quantity"] for row in sent["firm_demand"])
        served -= sum(row["quantity"] for row in shortages[recipe.id])
        yield {
            "product_id": recipe.product.id,
            "warehouse_id": recipe.warehouse.id,
            "demand": sum(sent["demand"]),
            "firm_demand": ordered[recipe.id],
            "stock": sum(row["quantity"] for row in sent["opening_stock"]),
            "supply": sum(row["quantity"] for row in sent["supply"]),
            "made": sum(row.quantity for row in made.get(recipe.id, ())),
            "sales": expected["sales"],
            "waste": expected["spoilage"],
            "shortage": max(round(ordered[recipe.id] - served, 4), 0.0),
            "days": outlook.by_day(planner, days[recipe.id], stock[recipe.id]),
        }


def balances(
    planner: Planner, rows: BaseModel, recipes: Mapping[str, Recipe], replaced: BaseModel
) -> Iterator[Json]:
    """For each stocked component of the rows: how much they need, and what is missing when."""
    needs: dict[Key, list[tuple[date, float]]] = defaultdict(list)
    for row in rows.sorted("date"):
        for component, per_unit in recipes[row._recipe_id()].components.items():
            if component.is_storable:
                needs[component, row.warehouse_id].append((row.date, row.quantity * per_unit))
    components = planner.env["product.product"].union(*(component for component, _ in needs))
    yield from net_needs(planner, needs, ComponentLedger(planner, components, replaced))
