"""A result's production lots as proposal rows: rounded, scheduled, and compared with drafts."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime

from odoo import fields
from odoo.models import BaseModel
from odoo.tools import float_round

from ...rules.days import noon_of
from ..base import Json
from ..plant import NO_WORKCENTER
from ..recipe import Recipe
from ..schema.common import ProductionLot
from ..shifts import Shift, book_minutes, free_shifts
from .manufacturing import ready_day

# From each quantity up, the step to which it is rounded: at most a twentieth of it.
STEPS = ((20.0, 1.0), (2.0, 0.1))


def figure_step(quantity: float) -> float:
    """Zero for a quantity that is too small to be rounded."""
    return next((step for start, step in STEPS if quantity >= start), 0.0)


def row_values(recipe: Recipe, lot: ProductionLot, day: date, limited: bool) -> Json:
    workcenter_id = lot["line"] != NO_WORKCENTER and int(lot["line"])
    workcenter = recipe.bom.env["mrp.workcenter"].browse(workcenter_id)
    return {
        "product_id": recipe.product.id,
        "warehouse_id": recipe.warehouse.id,
        "block_id": recipe.block.id,
        "workcenter_id": workcenter.id,
        "date": day,
        "quantity": _rounded(recipe, workcenter, lot["quantity"] / recipe.sellable_share, limited),
    }


def _rounded(recipe: Recipe, workcenter: BaseModel, quantity: float, limited: bool) -> float:
    """Round up to meet firm demand, but not into another batch. Round down if `limited`."""
    unit, quantity = recipe.product.uom_id, round(quantity, 4)  # Drop the solver's noise.
    finest = 1.0 if unit._perish_is_counted() else unit.rounding
    if limited:
        return float_round(quantity, precision_rounding=finest, rounding_method="DOWN")
    step = max(figure_step(quantity), finest)
    rounded = float_round(quantity, precision_rounding=step, rounding_method="UP")
    option = recipe.options.get(workcenter)
    if option and option.batch_minutes and option.batch >= finest:
        full = option.batches(quantity) * option.batch
        return min(rounded, float_round(full, precision_rounding=finest, rounding_method="DOWN"))
    return rounded


def schedule(rows: BaseModel, recipes: dict[str, Recipe], replaced: BaseModel) -> None:
    """Give the rows their starting times: block after block, in each work centre's free time."""
    for workcenter, own_rows in rows.grouped("workcenter_id").items():
        zone, last_day = own_rows[0].warehouse_id._perish_zone(), max(own_rows.mapped("date"))
        shifts: dict[date, list[Shift]] = (
            free_shifts(workcenter, last_day, zone, replaced) if workcenter else defaultdict(list)
        )
        set_up = set()
        for row in own_rows.sorted(lambda r: (r.date, r.block_id.sequence, r.block_id.id or 0)):
            if (row.date, row.block_id) not in set_up:
                set_up.add((row.date, row.block_id))
                book_minutes(shifts[row.date], row.block_id.setup_minutes)
            option = recipes[row._recipe_id()].options.get(workcenter)
            minutes = option.minutes(row.quantity) if option else 0.0
            start = book_start(shifts[row.date], minutes, row.date, row.warehouse_id._perish_zone())
            row.write({"start": start, "hours": minutes / 60})


def book_start(shifts: list[Shift], minutes: float, day: date, zone: str) -> datetime:
    """Take the minutes from a day's free shifts. With none left, work starts at noon."""
    start = book_minutes(shifts, minutes) or noon_of(day, zone)
    return max(start, fields.Datetime.now()).replace(microsecond=0)


def changes(rows: BaseModel, replaced: BaseModel) -> Iterator[Json]:
    """Where the rows differ from the drafts that they would replace."""
    before: dict[tuple[BaseModel, BaseModel, date], float] = defaultdict(float)
    after = before.copy()
    for order in replaced:
        key = (order.product_id, order._perish_warehouse(), ready_day(order))
        before[key] += order.product_uom_qty
    for row in rows:
        after[row.product_id, row.warehouse_id, row.date] += row.quantity
    for key in before | after:
        (product, warehouse, day), old, new = key, before[key], after[key]
        if not product.uom_id.is_zero(new - old):
            more, less = "more" if old else "new", "less" if new else "dropped"
            yield {
                "product_id": product.id,
                "warehouse_id": warehouse.id,
                "date": day,
                "before": old,
                "after": new,
                "difference": new - old,
                "change": more if new > old else less,
            }
