from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

from odoo.models import BaseModel

from ...figures.base import money
from ..base import Json
from ..links import PLANS
from ..network.flows import Replaced
from ..orders import empty, purchasing
from ..orders.drafting import DraftingPlanner
from ..production import drafts, solved
from ..recipe import Recipe
from ..schema import procurement as schema
from . import notes
from .network_plan import NetworkPurchasePlanner
from .request import ProcurementRequest
from .scope import Scope, kept_keys, with_kept_plan
from .shortages import Shortages

# The keys of the result that are stored for the proposal's figures.
FIGURE_KEYS = ("costs", "cost_quantiles", "interval", "evaluated", "mean_plan_cost")


class ProcurementPlanner(empty.EmptyPlanGuard, DraftingPlanner):
    model = "procurement"
    sent_products: dict[str, schema.Product]

    def __init__(self, run: BaseModel) -> None:
        super().__init__(with_kept_plan(run))

    def request(self) -> tuple[Mapping[str, object], Json]:
        self.run.write({"include_purchases": True, "frozen_days": 0})
        replaced = self._replaced()
        scope = Scope(self, replaced)
        if scope.unsupported:
            self.model = self.run.solver_model = NetworkPurchasePlanner.model
            return NetworkPurchasePlanner(self.run).request_for(scope)
        productions, rfqs = replaced.productions, replaced.rfqs
        fixed = scope.fixed_orders()
        request = ProcurementRequest(self, self.recipes.values(), fixed, productions, rfqs, scope)
        materials = self.env["product.product"].union(*(part for part, _ in request.bought))
        firm = {recipe.id: request.firm_by_day(recipe) for recipe in request.recipes}
        basis = {
            **self.basis(request.recipes, request.demand, productions),
            "firm": {key: sum(days) for key, days in firm.items()},
            "firm_by_day": firm,
            "notes": scope.uncovered,
            "has_demand": empty.has_demand(scope.graph),
            "has_source": bool(scope.graph.sources or not scope.uncovered),
            "placed": solved.placed(scope.graph),
            "purchases": purchasing.ordered_by_line(self, materials, rfqs),
            "left_to_policies": [part.id for part, _warehouse in request.left_to_policies],
        }
        return request.build(), basis

    def resources(self, request: Mapping[str, Any]) -> list[str]:
        if self.model == NetworkPurchasePlanner.model:
            return NetworkPurchasePlanner(self.run).resources(request)
        return super().resources(request)

    def progress(self, best: schema.Result) -> str:
        return self.env._("The best plan so far costs %s.", money(self.run, best["objective"]))

    def propose(self, result: schema.Result) -> None:
        lots, cause = result["production"], self.why_empty(result)
        # The search starts from a plan that makes nothing, and buys for existing orders.
        has_orders = lots if self.sent["products"] else result["purchases"]
        self.refuse_if_cut_off(result, bool(has_orders))
        figures = {key: value for key, value in result.items() if key in FIGURE_KEYS}
        rows = self.propose_lots(
            ({**lot, "line": self.sent_products[lot["product"]]["line"]} for lot in lots),
            self.env["mrp.production"] if cause else self.replaceable(),
        )
        self.add_rows("perish.run.purchase", purchasing.row_values(self, result["purchases"]))
        self.add_rows("perish.run.outlook", self._outlook(result["expected"], rows))
        self.run.write(
            {
                "expected_cost": result["objective"],
                "saving": result["saving"],
                "uncovered": list(Shortages(self, result).entries()),
                "material_note": " ".join(notes.on_materials(self, result)),
                "expectations": {**figures, "empty": cause},
            }
        )

    def apply(self) -> bool:
        if self.empty_cause:
            return True
        replaced = self._replaced()
        self.revalidate_rows(replaced.productions)
        for row in self._open_purchases():
            if self.check_accepted(row) and not purchasing.price_of(row):
                row.status = "changed"
        purchasing.net(self, self._open_purchases(), replaced.rfqs)
        purchasing.write_rfqs(self.run, self._open_purchases(), replaced.rfqs)
        replaced.transfers.unlink()
        self.write_drafts(replaced.productions)
        return True

    @cached_property
    def recipes(self) -> dict[str, Recipe]:
        """Without the products that a production run plans, if that plan is to be kept."""
        kept = kept_keys(self)
        return {key: recipe for key, recipe in super().recipes.items() if recipe.key not in kept}

    def replaceable(self) -> BaseModel:
        return self._replaced().productions

    def is_limited(self, recipe: Recipe) -> bool:
        return bool(self.sent_products[recipe.id]["uses"])

    def why_empty(self, result: schema.Result) -> str:
        if result["production"] or result["purchases"]:
            return ""
        basis = self.run.basis  # A run that an older version sent has neither key.
        if not basis.get("has_demand", True):
            return "no_demand"
        if not basis.get("has_source", True):
            return "no_source"
        # Uncertain demand always leaves a little unmet.
        is_short = any(row["unmet"] > row["demand"] / 2 for row in result["expected"])
        return "unproven" if is_short and result["status"] != "optimal" else ""

    def _replaced(self) -> Replaced:
        found, kept = drafts.replaceable(self), kept_keys(self)
        productions = found.productions.filtered(
            lambda order: (order.product_id, order._perish_warehouse()) not in kept
        )
        return Replaced(productions, found.transfers, purchasing.replaceable(self, PLANS))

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
