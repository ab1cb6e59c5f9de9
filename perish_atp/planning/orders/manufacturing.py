"""The manufacturing orders that a plan replaces, nets against, and writes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from odoo import Command, fields
from odoo.models import BaseModel

from ...rules.days import end_of
from ..base import Json, Planner, solver_id
from ..links import PLANS
from ..recipe import Recipe
from .netting import reduce_rows


@dataclass(frozen=True)
class PlannedOrder:
    """Without a `finish`, Odoo's estimate stands. `workcenters` goes by operation."""

    recipe: Recipe
    quantity: float
    work_start: datetime
    workcenters: Mapping[BaseModel, BaseModel]
    finish: datetime | None = None
    harvested: date | None = None

    @property
    def start(self) -> datetime:
        """A bill's lead time is preparation: the order starts that much before its work."""
        start = self.recipe.warehouse._perish_add_days(self.work_start, -self.recipe.lead_days)
        return max(start, fields.Datetime.now())


def untouched_drafts(planner: Planner) -> BaseModel:
    """The drafts within the horizon that a plan made and nobody has edited."""
    planned = ("perish_run_id.kind", "in", PLANS)
    drafts = _search(planner, [("state", "=", "draft"), planned])
    return drafts._perish_untouched()


def open_orders(planner: Planner) -> BaseModel:
    """The orders for perishable goods that are due within the horizon."""
    return _search(planner, [("state", "not in", ("done", "cancel"))])


def solver_id_of(order: BaseModel) -> str:
    return solver_id(order.product_id, order._perish_warehouse())


def ready_day(order: BaseModel) -> date:
    return order._perish_warehouse()._perish_day(order._perish_arrival())


def retained(
    planner: Planner, replaced: BaseModel, since: datetime
) -> dict[str, dict[str, BaseModel]]:
    """The orders that stay, by recipe and production group (an order and its backorders)."""
    open_then = ["|", ("state", "!=", "done"), ("date_finished", ">=", since)]
    orders = _search(planner, [("state", "!=", "cancel"), *open_then]) - replaced
    found: dict[str, dict[str, BaseModel]] = defaultdict(dict)
    for (_product, group), members in orders.grouped(
        lambda order: (order.product_id, order.production_group_id or order)
    ).items():
        found[solver_id_of(members[0])][repr(group)] = members
    return found


def total(orders: BaseModel) -> float:
    return sum(orders.mapped("product_uom_qty"))


def net(
    rows: BaseModel,
    recipe: Recipe,
    groups: dict[str, BaseModel],
    before: dict[str, float],
    demand_days: list[date],
) -> None:
    """Reduce a product's rows by what its production groups have gained on `before`."""
    increases = [
        (total(group) - before.get(key, 0.0), _coverable(rows, recipe, group[0], demand_days))
        for key, group in groups.items()
    ]
    reduce_rows(increases, sum(map(total, groups.values())) - sum(before.values()))


def split(quantity: float, size: float | None) -> list[float]:
    """Full orders of a bill's Batch Size, and one for the rest."""
    full = int(round(quantity / size, 6)) if size else 0
    rest = round(quantity - full * (size or 0.0), 6)
    return [size or 0.0] * full + [rest] * (rest > 0)


def write_draft(
    run: BaseModel, recipe: Recipe, quantity: float, work_start: datetime, workcenter: BaseModel
) -> BaseModel:
    """Returns the first order, if the bill's Batch Size calls for several."""
    workcenters = {recipe.operation: workcenter} if workcenter else {}
    planned, option = [], recipe.options.get(workcenter)
    for part in split(quantity, recipe.batch_size):
        planned.append(PlannedOrder(recipe, part, work_start, workcenters))
        day_end = end_of(recipe.warehouse._perish_day(work_start), recipe.warehouse._perish_zone())
        minutes = timedelta(minutes=option.minutes(part) if option else 0.0)
        work_start = min(work_start + minutes, day_end).replace(microsecond=0)
    return write_drafts(run, planned)[:1]


def write_drafts(run: BaseModel, planned: Sequence[PlannedOrder]) -> BaseModel:
    # Without the company, Odoo would take any company's kits for ours.
    orders = run.env["mrp.production"].with_context(
        company_id=run.company_id.id, tracking_disable=True
    )
    orders.env["mrp.bom.line"].invalidate_model(["child_bom_id"])
    values = [_order_values(run, plan) for plan in planned]
    # Left to Odoo, each work order would move its order's end, and so renew the finished moves.
    steps: dict[Recipe, BaseModel] = {}
    for own, plan in zip(values, planned, strict=True):
        if plan.recipe not in steps:
            steps[plan.recipe] = orders.new(own).workorder_ids.operation_id._origin
        own["workorder_ids"] = [Command.create(_step_values(plan, op)) for op in steps[plan.recipe]]
    orders = orders.create(values)
    set_dates(orders, planned)
    return orders.with_env(run.env)


def set_dates(orders: BaseModel, planned: Sequence[PlannedOrder]) -> None:
    """Write only what differs, and take the result as unedited."""
    pairs = list(zip(orders, planned, strict=True))
    for order, plan in pairs:
        if order.date_start != (start := plan.start):
            order.date_start = start
    orders.env.flush_all()
    for order, plan in pairs:
        # Odoo adds up all the operations' minutes, which can run past the planned day.
        warehouse = plan.recipe.warehouse
        day_end = end_of(warehouse._perish_day(plan.work_start), warehouse._perish_zone())
        estimate = min(max(order.date_finished, plan.work_start), day_end)
        finish = max(plan.finish or estimate, order.date_start)
        if order.date_finished != finish:
            # The write dates the finished moves, which Odoo would go on to delete and create anew.
            with order.env.protecting([order._fields["move_finished_ids"]], order):
                order.date_finished = finish
    for order, plan in pairs:
        if plan.harvested and order.perish_planned_harvest_date != plan.harvested:
            order.perish_planned_harvest_date = plan.harvested
    orders._perish_store_fingerprint()


def _order_values(run: BaseModel, plan: PlannedOrder) -> Json:
    """In the bill's unit, since Odoo counts a work order's cycles as if it were."""
    product, bom, start = plan.recipe.product, plan.recipe.bom, plan.start
    return {
        **({"date_finished": max(plan.finish, start)} if plan.finish else {}),
        "perish_planned_harvest_date": plan.harvested,
        "perish_share_ids": [
            Command.create({"subtype_id": subtype.id, "share": share})
            for subtype, share in plan.recipe.shares.items()
        ],
        "product_id": product.id,
        "product_qty": product.uom_id._compute_quantity(plan.quantity, bom.product_uom_id),
        "product_uom_id": bom.product_uom_id.id,
        "bom_id": bom.id,
        "picking_type_id": plan.recipe.picking_type.id,
        "company_id": run.company_id.id,
        "date_start": start,
        "origin": run.name,
        "user_id": False,
        "perish_run_id": run.id,
    }


def _step_values(plan: PlannedOrder, operation: BaseModel) -> Json:
    return {
        "name": operation.name,
        "operation_id": operation.id,
        "workcenter_id": plan.workcenters.get(operation, operation.workcenter_id).id,
        "product_uom_id": plan.recipe.bom.product_uom_id.id,
        "state": "ready",
    }


def _coverable(
    rows: BaseModel, recipe: Recipe, order: BaseModel, demand_days: list[date]
) -> BaseModel:
    """The rows whose first demand the order's goods can meet, the closest in time first."""
    ready, life = ready_day(order), timedelta(recipe.last_age - recipe.product.perish_harvest_lag)

    def is_met(row: BaseModel) -> bool:
        needed = min((day for day in demand_days if day >= row.date), default=row.date)
        return ready <= needed <= ready + life

    return rows.filtered(is_met).sorted(lambda row: (abs(row.date - ready), row.date))


def _search(planner: Planner, domain: list[object]) -> BaseModel:
    orders = planner.env["mrp.production"].search(
        [
            *domain,
            ("product_id.perish_is_perishable", "=", True),
            ("picking_type_id.warehouse_id", "in", planner.warehouses.ids),
        ]
    )
    return orders.filtered(lambda order: ready_day(order) <= planner.last_day)
