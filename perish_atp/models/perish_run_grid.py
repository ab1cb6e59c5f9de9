"""What the grid of a production run reads and changes. A node is named as in the request."""

from datetime import date
from typing import Any

from odoo import api, fields, models
from odoo.exceptions import UserError

from ..planning.links import PLANS
from ..planning.production import cells, shortages, why
from ..planning.production.grid import Grid, Node
from ..planning.production.planner import NetworkPlanner
from ..promising import wording

MAX_QUANTITY = 1e9


class PerishRun(models.Model):
    _inherit = "perish.run"

    planned_pins = fields.Json(readonly=True, copy=False, prefetch=False)  # When it was sent.
    pins_changed = fields.Boolean("Out of Date", compute="_compute_pins_changed")

    @api.depends("state", "applying", "planned_pins")
    def _compute_pins_changed(self) -> None:
        for run in self:
            run.pins_changed = run._origin._has_new_pins()

    def read_grid(self, search: str = "", offset: int = 0) -> dict[str, Any] | bool:
        """A page of products by day, and the work centres' load. False without a proposal."""
        if not (grid := self._grid()):
            return False
        is_editable = self._is_open_proposal() and self.has_access("write")
        page = grid.page(str(search or ""), offset if isinstance(offset, int) else 0)
        notes = {"missed_pins": len(list(grid.missed_pins())), "left_out": grid.left_to_policies()}
        notes["has_skipped_rows"] = cells.has_skipped_rows(grid.run)
        return {**page, **notes, "load": list(grid.load()), "editable": is_editable}

    def read_cell(self, node: str, day: str) -> dict[str, Any]:
        """A cell's orders and what they serve, or for an empty one, what serves its day."""
        grid, (product, warehouse, _kind), on = self._cell(node, day)
        rows = cells.rows_in(grid.run, product, warehouse, on)
        found: dict[str, Any] = {"orders": list(why.orders(rows, self.env)), "parts": False}
        found["placed"] = cells.placed(grid.run).get(node, {}).get(str(on), 0.0)
        uncovered = [row for row in grid.run.uncovered or () if "pinned" not in row]
        for name, entries in (("missed_pin", grid.missed_pins()), ("uncovered", uncovered)):
            own = (row for row in entries if (row["node"], row["day"]) == (node, str(on)))
            found[name] = shortages.describe(grid.run, own)
        if not grid.solved:
            return found
        pegged = why.NodePegging(grid.solved, node, self.env)
        parts = pegged.served_by(on) if rows else pegged.supply_for(on)
        return {**found, "parts": why.listed(parts, product.uom_id)}

    def pin_cell(self, node: str, day: str, quantity: float | bool) -> bool:
        """Pin a quantity, or release it with False. Returns whether the plan is out of date."""
        self.check_access("write")
        grid, (product, warehouse, _kind), on = self._cell(node, day)
        if not self._is_open_proposal():
            raise UserError(self.env._("Only a proposal that waits to be applied can be changed."))
        cell = {"product_id": product.id, "warehouse_id": warehouse.id, "date": on}
        pin = self.env["perish.pin"].search([(name, "=", value) for name, value in cell.items()])
        if quantity is False:
            pin.unlink()
        elif not grid.can_pin(node):
            raise UserError(
                self.env._("This plan does not make, buy or move %s.", product.display_name)
            )
        elif on < warehouse._perish_today():
            raise UserError(
                self.env._(
                    "%s is past, so nothing can be planned on it.", wording.day(self.env, on)
                )
            )
        else:
            self._check_pinned_quantity(quantity, product)
            quantity += cells.placed(grid.run).get(node, {}).get(str(on), 0.0)
            if pin:
                pin.quantity = quantity
            else:
                pin.create({**cell, "quantity": quantity})
        self.invalidate_recordset(["pins_changed"])
        return self.pins_changed

    def action_plan_again(self) -> bool:
        """Replace the proposal with one that keeps to the pins and the data of this moment."""
        for run in self._as_planner():
            if run._is_open_proposal():
                run._queue()
            elif run.state not in ("queued", "solving"):
                raise UserError(self.env._("%s has no proposal to plan again.", run.name))
        return self.action_start()

    def _grid(self) -> Grid | None:
        self.ensure_one()
        self.check_access("read")
        if self.kind != "production" or not self.quality:
            return None
        # Whoever may read the run may know what it plans, but not its request's prices.
        return Grid(NetworkPlanner(self.sudo().with_company(self.company_id)))

    def _cell(self, node: str, day: str) -> tuple[Grid, Node, date]:
        grid = self._grid()
        if not grid or not isinstance(node, str) or node not in grid.nodes:
            raise UserError(self.env._("That product is not in this plan. Reload the page."))
        days = {str(own): own for own in grid.planner.days}
        if str(day) not in days:
            raise UserError(self.env._("%s is not one of this plan's days.", day))
        return grid, grid.nodes[node], days[str(day)]

    def _check_pinned_quantity(self, quantity: float, product: models.Model) -> None:
        if type(quantity) not in (int, float) or not 0 <= quantity < MAX_QUANTITY:
            raise UserError(
                self.env._("A quantity must be a number from zero to less than a billion.")
            )
        if product.uom_id._perish_is_counted() and quantity % 1:
            raise UserError(self.env._("%s comes only in whole numbers.", product.display_name))

    def _is_open_proposal(self) -> bool:
        return self.kind in PLANS and self.state == "proposed" and not self.applying

    def _has_new_pins(self) -> bool:
        run = self.sudo()  # Only planners can open pins.
        return run._is_open_proposal() and any(cells.changed(run, cells.pins(run)))

    def _prepare(self) -> None:
        super()._prepare()
        if self.kind in PLANS:
            self.planned_pins = cells.pins(self)

    def _apply(self) -> None:
        if not self._has_new_pins():
            super()._apply()
        elif self.auto_apply:  # Nobody is there to ask.
            self._queue()
            self._wake_dispatcher()
        else:
            raise UserError(
                self.env._(
                    "Quantities were pinned or released after %s was planned. Press Plan Again "
                    "before you apply it.",
                    self.name,
                )
            )
