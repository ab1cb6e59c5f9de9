from collections.abc import Iterator
from functools import cached_property

from odoo.models import BaseModel

from ...figures.base import money
from ..base import Json
from ..orders import manufacturing, purchasing
from ..orders.drafting import DraftingPlanner
from ..recipe import Recipe
from ..schema import procurement as schema
from . import notes
from .request import ProcurementRequest

# The keys of the result that are stored for the proposal's figures.
FIGURE_KEYS = ("costs", "cost_quantiles", "interval", "evaluated", "mean_plan_cost")


class ProcurementPlanner(DraftingPlanner):
    model = "procurement"
    sent_products: dict[str, schema.Product]

    def request(self) -> tuple[schema.Request, Json]:
        replaced, rfqs = self.replaceable(), purchasing.replaceable(self)
        fixed = manufacturing.open_orders(self) - replaced
        request = ProcurementRequest(self, self.recipes.values(), fixed, replaced, rfqs)
        materials = self.env["product.product"].union(*(part for part, _ in request.bought))
        basis = {
            **self.basis(request.recipes, request.demand, replaced),
            "purchases": purchasing.ordered_by_line(self, materials, rfqs),
            "left_to_policies": [part.id for part, _warehouse in request.left_to_policies],
        }
        return request.build(), basis

    def progress(self, best: schema.Result) -> str:
        return self.env._("The best plan so far costs %s.", money(self.run, best["objective"]))

    def propose(self, result: schema.Result) -> None:
        lots = result["production"]
        rows = self.propose_lots(
            ({**lot, "line": self.sent_products[lot["product"]]["line"]} for lot in lots),
            self.replaceable(),
        )
        self.add_rows("perish.run.purchase", purchasing.row_values(self, result["purchases"]))
        self.add_rows("perish.run.outlook", self._outlook(result["expected"], rows))
        self.run.write(
            {
                "expected_cost": result["objective"],
                "saving": result["saving"],
                "material_note": " ".join(notes.on_materials(self, result)),
                "expectations": {key: value for key, value in result.items() if key in FIGURE_KEYS},
            }
        )

    def apply(self) -> bool:
        replaced, rfqs = self.replaceable(), purchasing.replaceable(self)
        self.revalidate_rows(replaced)
        for row in self._open_purchases():
            if self.check_accepted(row) and not purchasing.price_of(row):
                row.status = "changed"
        purchasing.net(self, self._open_purchases(), rfqs)
        purchasing.write_rfqs(self.run, self._open_purchases(), rfqs)
        self.write_drafts(replaced)
        return True

    @cached_property
    def recipes(self) -> dict[str, Recipe]:
        """Without the products that a production run plans, if that plan is to be kept."""
        planned = manufacturing.open_orders(self).filtered(
            lambda order: self.run.keep_plan and order.perish_run_id.kind == "production"
        )
        kept = {manufacturing.solver_id_of(order) for order in planned}
        return {key: recipe for key, recipe in super().recipes.items() if key not in kept}

    def replaceable(self) -> BaseModel:
        return manufacturing.untouched_drafts(self).filtered(
            lambda order: manufacturing.solver_id_of(order) in self.recipes
        )

    def is_limited(self, recipe: Recipe) -> bool:
        return bool(self.sent_products[recipe.id]["uses"])

    def _open_purchases(self) -> BaseModel:
        return self.run.purchase_ids.filtered(lambda row: row.status == "proposed")

    def _outlook(self, expected: list[schema.Expected], rows: BaseModel) -> Iterator[Json]:
        made = rows.grouped(lambda row: row._recipe_id())
        for figures in expected:
            if recipe := self.recipes.get(figures["product"]):
                sent, firm = self.sent_products[recipe.id], self.run.basis["firm"][recipe.id]
                sales = figures["demand"] - figures["unmet"]
                yield {
                    "product_id": recipe.product.id,
                    "warehouse_id": recipe.warehouse.id,
                    "demand": figures["demand"],
                    "stock": sum(row["quantity"] for row in sent["opening_stock"]),
                    "supply": sum(row["quantity"] for row in sent["supply"]),
                    "made": sum(row.quantity for row in made.get(recipe.id, ())),
                    "sales": sales,
                    "shortage": max(round(firm - sales, 4), 0.0),
                    "waste": figures["disposal"],
                }
