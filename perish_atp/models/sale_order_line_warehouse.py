"""Serves an order line from another warehouse than its order's, over a customer's lane."""

from typing import Any

from odoo import api, fields, models
from odoo.api import Self
from odoo.exceptions import UserError

from ..promising import wording
from ..promising.changes import revalidating
from ..promising.context_flags import is_flagged

# What decides which warehouses may serve a line.
LANE_TERMS = (
    "order_id.partner_id",
    "order_id.partner_shipping_id",
    "order_id.warehouse_id",
    "product_id",
    "route_ids",
)


class SaleOrderLine(models.Model):
    _inherit = "sale.order.line"

    perish_warehouse_id = fields.Many2one(
        "stock.warehouse",
        "Ship From",
        compute="_compute_perish_warehouse_id",
        store=True,
        readonly=False,
        copy=False,
        index="btree_not_null",
        help="The warehouse that ships this line, if not the order's. The customer needs a "
        "transport lane from it.",
    )
    perish_lane_warehouse_ids = fields.Many2many(
        "stock.warehouse",
        string="Warehouses with a Lane",
        compute="_compute_perish_lane_warehouse_ids",
    )

    @api.depends(*LANE_TERMS)
    def _compute_perish_warehouse_id(self) -> None:
        for line in self._perish_off_lane():
            line.perish_warehouse_id = False

    @api.depends(*LANE_TERMS)
    def _compute_perish_lane_warehouse_ids(self) -> None:
        for line in self:
            line.perish_lane_warehouse_ids = line._perish_lane_warehouses()

    @api.depends("perish_warehouse_id")
    def _compute_warehouse_id(self) -> None:
        super()._compute_warehouse_id()
        for line in self.filtered("perish_warehouse_id"):
            line.warehouse_id = line.perish_warehouse_id

    @api.onchange("perish_warehouse_id")
    def _onchange_perish_warehouse_id(self) -> None:
        self._onchange_perish_terms()

    @api.model_create_multi
    def create(self, vals_list: list[dict[str, Any]]) -> Self:
        lines = super().create(vals_list)
        if not is_flagged(self.env, "skip_allocation"):  # A split line stays where it was.
            for line in lines.filtered("perish_warehouse_id"):
                line._perish_check_lane(line.perish_warehouse_id)
        return lines

    def write(self, vals: dict[str, Any]) -> bool:
        if "perish_warehouse_id" not in vals or is_flagged(self.env, "storing"):
            return super().write(vals)
        self.check_access("write")
        rest = dict(vals)
        warehouse = self.env["stock.warehouse"].browse(rest.pop("perish_warehouse_id"))
        with revalidating(self.env):
            moved = self.filtered(lambda line: line.perish_warehouse_id != warehouse)
            moved._perish_mark_released()
            moved = moved.filtered(lambda line: line._perish_move(warehouse))
            result = super().write(rest)
            moved._perish_allocate(claimed={})  # They have no claim on the goods there yet.
        return result

    def copy_data(self, default: dict[str, Any] | None = None) -> list[dict[str, Any]]:
        """The parts of a split line keep its warehouse. A duplicated order starts afresh."""
        vals_list = super().copy_data(default)
        for line, vals in zip(self, vals_list, strict=True):
            if line.perish_warehouse_id and vals.get("order_id") == line.order_id.id:
                vals.setdefault("perish_warehouse_id", line.perish_warehouse_id.id)
        return vals_list

    def _perish_allowed_warehouses(self) -> models.Model:
        """The warehouses that may serve the line now, its own first."""
        others = self._perish_lane_warehouses() - self.warehouse_id
        if others and self._perish_can_move():
            return self.warehouse_id | others
        return self.warehouse_id

    def _perish_transport_days(self, warehouse: models.Model | None = None) -> int:
        customers = self.order_id._perish_customers()
        return customers._perish_transport_days(warehouse or self.warehouse_id)

    def _perish_transport_cost(
        self, warehouse: models.Model | None = None, quantity: float | None = None
    ) -> float:
        """The cost of carrying the quantity, by default the open one, in the company's currency."""
        lane = self.order_id._perish_customers()._perish_lane(warehouse or self.warehouse_id)
        if not lane:
            return 0.0
        quantity = self._perish_open_qty() if quantity is None else quantity
        return lane.line_cost + lane.unit_cost * quantity

    def _perish_lane_warehouses(self) -> models.Model:
        """The order's warehouse and those with a lane. A line with a route follows that."""
        if self.route_ids or not self.product_id.perish_is_perishable:
            return self.env["stock.warehouse"]
        order = self.order_id
        starts = order._perish_customers().sudo().perish_lane_ids.warehouse_id
        starts = starts.filtered(
            lambda start: start.active and start.company_id == order.company_id
        )
        return order.warehouse_id | starts._origin

    def _perish_off_lane(self) -> Self:
        """The quotations' lines whose warehouse is no longer allowed. A promise keeps its own."""
        return self.filtered(
            lambda line: (
                line.perish_warehouse_id
                and line.state != "sale"
                and line.perish_warehouse_id not in line._perish_lane_warehouses()
            )
        )

    def _perish_can_move(self) -> bool:
        return not self.order_id.locked and not any(
            move.state == "done" or (move.picked and move.state != "cancel")
            for move in self._perish_moves()
        )

    def _perish_check_lane(self, warehouse: models.Model) -> None:
        if warehouse not in self._perish_lane_warehouses():
            raise UserError(
                self.env._(
                    "%(line)s cannot ship from %(warehouse)s. That takes a transport lane from "
                    "there on the customer's Freshness tab, and perishable goods with no route "
                    "on the line.",
                    line=self.product_id.display_name,
                    warehouse=warehouse.name,
                )
            )

    def _perish_move(self, warehouse: models.Model) -> bool:
        """Move the line and its delivery, and say whether it moved. The caller allocates it."""
        order, old = self.order_id, self.warehouse_id
        warehouse = warehouse or order.warehouse_id
        chosen = {"perish_warehouse_id": (warehouse - order.warehouse_id).id}
        if warehouse == old:
            self._perish_store(chosen)
            return False
        self._perish_check_lane(warehouse)
        if not self._perish_can_move():
            raise UserError(
                self.env._(
                    "%s is locked or picked, so its warehouse cannot change.",
                    wording.line_name(self),
                )
            )
        self._perish_open_moves()._action_cancel()  # Odoo would leave them where they are.
        if self.perish_state == "at_risk":  # So that it is refused unless it gets a sublot.
            chosen["perish_state"] = "promised"
        self._perish_store(chosen | {"perish_allowed_source": False})
        self._action_launch_stock_rule()
        if self.state != "draft":
            order.sudo()._message_log(  # Also for whoever applies a run or removes a lane.
                body=self.env._(
                    "%(line)s now ships from %(new)s, not %(old)s.",
                    line=wording.line_name(self),
                    new=self.warehouse_id.name,
                    old=old.name,
                )
            )
        return True
