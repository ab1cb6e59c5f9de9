from abc import abstractmethod
from collections.abc import Iterable
from datetime import date
from functools import cached_property

from odoo import fields
from odoo.exceptions import UserError
from odoo.models import BaseModel

from ..base import Json, Planner
from ..demand import Demand
from ..recipe import Recipe, recipes
from ..schema.common import ProductionLot
from . import manufacturing, proposal


class DraftingPlanner(Planner):
    """A planner that drafts manufacturing orders."""

    @abstractmethod
    def replaceable(self) -> BaseModel:
        """The drafts that applying this run now would delete."""

    @abstractmethod
    def is_limited(self, recipe: Recipe) -> bool:
        """Whether components are tight, so that quantities must be rounded down."""

    @cached_property
    def recipes(self) -> dict[str, Recipe]:
        """A product that has a replenishment policy is planned by that alone."""
        replenished = self.env["perish.replenishment"]._replenished_keys(self.warehouses)
        return {r.id: r for r in recipes(self.warehouses) if r.key not in replenished}

    def basis(self, planned: Iterable[Recipe], demand: Demand, replaced: BaseModel) -> Json:
        """By product: the open manufacturing orders and the firm demand of the request."""
        retained = manufacturing.retained(self, replaced, fields.Datetime.now())
        return {
            "orders": {
                recipe: {key: manufacturing.total(group) for key, group in groups.items()}
                for recipe, groups in retained.items()
            },
            "firm": {r.id: demand.unserved_until(r.key, self.last_day) for r in planned},
        }

    def propose_lots(self, lots: Iterable[ProductionLot], replaced: BaseModel) -> BaseModel:
        values = (
            proposal.row_values(recipe, lot, self.day(lot["period"]), self.is_limited(recipe))
            for lot in lots
            if (recipe := self.recipes.get(lot["product"]))
        )
        rows = self.add_rows("perish.run.production", (row for row in values if row["quantity"]))
        proposal.schedule(rows, self.recipes, replaced)
        self.add_rows("perish.run.change", proposal.changes(rows, replaced))
        return rows

    def open_rows(self) -> BaseModel:
        return self.run.production_ids.filtered(lambda row: row.status == "proposed")

    def revalidate_rows(self, replaced: BaseModel) -> None:
        """Leave open only the rows that are accepted, still feasible, and not ordered meanwhile."""
        for row in self.open_rows():
            recipe = self.recipes.get(row._recipe_id())
            if self.check_accepted(row) and not (recipe and row.workcenter_id in recipe.options):
                row.status = "changed"
        retained = manufacturing.retained(self, replaced, self.run.requested_at)
        for key, rows in self.open_rows().grouped(lambda row: row._recipe_id()).items():
            before = self.run.basis["orders"].get(key, {})
            manufacturing.net(
                rows, self.recipes[key], retained[key], before, self._demand_days(key)
            )

    def check_accepted(self, row: BaseModel) -> bool:
        """Marks a row that the planner left out, and refuses a plan with a row in the past."""
        if not row.accepted:
            row.status = "declined"
        elif row.date < row.warehouse_id._perish_today():
            raise UserError(self.env._("This plan begins in the past. Start a new run."))
        return row.accepted

    def write_drafts(self, replaced: BaseModel) -> None:
        replaced.unlink()
        rows = self.open_rows()
        proposal.schedule(rows, self.recipes, replaced.browse())
        for row in rows.sorted("start"):
            recipe = self.recipes[row._recipe_id()]
            order = manufacturing.write_draft(
                self.run, recipe, row.quantity, row.start, row.workcenter_id
            )
            row.write({"production_id": order.id, "status": "applied"})

    def _demand_days(self, key: str) -> list[date]:
        product = self.sent_products[key]
        periods = [period for period, quantity in enumerate(product["demand"], 1) if quantity]
        periods += [firm["period"] for firm in product.get("firm_demand", ())]
        return [self.day(period) for period in periods]
