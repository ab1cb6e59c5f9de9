import math

from odoo.exceptions import UserError
from odoo.models import BaseModel
from odoo.tools import formatLang

from ...figures.base import money
from ..base import Json
from ..orders import manufacturing
from ..orders.drafting import DraftingPlanner
from ..recipe import Recipe
from ..schema import production as schema
from . import components, outlook
from .request import ProductionRequest


class ProductionPlanner(DraftingPlanner):
    model = "production"

    def request(self) -> tuple[schema.Request, Json]:
        replaced = self.replaceable()
        request = ProductionRequest(self, self.recipes.values(), replaced)
        basis = {
            **self.basis(request.recipes, request.demand, replaced),
            "working_minutes": request.plant.working_minutes(),
        }
        return request.build(), basis

    def quality(self, result: schema.Result) -> str:
        profit, bound = result["objective"], result["bound"]
        if result["status"] == "optimal" or bound is None or profit <= 0:
            return super().quality(result)  # A relative gap is meaningless for a loss.
        percent = max(math.ceil(round(1000 * (bound - profit) / bound, 6)), 1) / 10
        return self.env._("Within %s%% of the best possible", formatLang(self.env, percent, 1))

    def progress(self, best: schema.Result) -> str:
        profit = best["revenue"] + best["end_value"] - best["spoilage_cost"] - _making_cost(best)
        return self.env._("The best plan so far earns %s.", money(self.run, profit))

    def propose(self, result: schema.Result) -> None:
        replaced = self.replaceable()
        rows = self.propose_lots(result["runs"], replaced)
        self.add_rows("perish.run.outlook", outlook.products(self, self.recipes, result, rows))
        self._write_component_balances(replaced)
        self.run.write(
            {
                "income": result["revenue"],
                "end_value": result["end_value"],
                "waste_cost": result["spoilage_cost"],
                "making_cost": _making_cost(result),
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
        balances = components.balances(self, self.open_rows(), self.recipes, replaced)
        self.add_rows("perish.run.component", balances)

    def _check_limiting_components(self) -> None:
        if short := self.run.component_ids.filtered(lambda row: row.limiting and row.missing):
            raise UserError(
                self.env._(
                    "A limiting component has become scarcer since this run started: %s. Start "
                    "a new run, or leave out the rows that need it.",
                    short._describe(),
                )
            )


def _making_cost(result: schema.Result) -> float:
    return result["production_cost"] + result["setup_cost"]
