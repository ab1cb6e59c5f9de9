"""The manufacturing orders that a plan replaces, nets against, and writes."""

from collections import defaultdict
from datetime import date, datetime, timedelta

from odoo import fields
from odoo.models import BaseModel

from ...rules.days import end_of
from ..base import Planner, solver_id
from ..recipe import Recipe
from .netting import reduce_rows


def untouched_drafts(planner: Planner) -> BaseModel:
    """The drafts within the horizon that a plan made and nobody has edited."""
    planned = ("perish_run_id.kind", "in", ("production", "procurement"))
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


def write_draft(
    run: BaseModel, recipe: Recipe, quantity: float, work_start: datetime, workcenter: BaseModel
) -> BaseModel:
    # A bill's lead time is preparation: the order starts that much before its production day.
    start = max(work_start - timedelta(recipe.bom.produce_delay), fields.Datetime.now())
    order = run.env["mrp.production"].create(
        {
            "product_id": recipe.product.id,
            "product_qty": quantity,
            "product_uom_id": recipe.product.uom_id.id,
            "bom_id": recipe.bom.id,
            "picking_type_id": recipe.warehouse.manu_type_id.id,
            "company_id": run.company_id.id,
            "date_start": start,
            "origin": run.name,
            "user_id": False,
            "perish_run_id": run.id,
        }
    )
    workorder = order.workorder_ids.filtered(lambda step: step.operation_id == recipe.operation)
    if workcenter and workorder.workcenter_id != workcenter:
        workorder.workcenter_id = workcenter
    # Odoo adds up all the operations' minutes, which can run past the planned day.
    day_end = end_of(recipe.warehouse._perish_day(work_start), recipe.warehouse._perish_zone())
    if start < day_end < order.date_finished and not recipe.bom.produce_delay:
        order.date_finished = day_end
    order._perish_store_fingerprint()
    return order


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
