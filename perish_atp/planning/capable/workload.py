"""Work centres' free minutes by day, less what order entry has booked in memory."""

from collections import defaultdict
from datetime import date, datetime, timedelta
from functools import cached_property

from odoo.models import BaseModel

from ...rules.days import noon_of
from ...rules.sublot import TOLERANCE
from ..recipe import Recipe
from ..shifts import Shift, book_minutes, free_shifts, total_minutes

READ_AHEAD = timedelta(7)  # So that an order's later lines seldom read the calendar again.

Minutes = dict[BaseModel, float]  # By work centre.


class Workload:
    def __init__(self, warehouse: BaseModel) -> None:
        self.warehouse, self.zone = warehouse, warehouse._perish_zone()
        self.booked: dict[tuple[BaseModel, date], float] = defaultdict(float)
        self.new_changeovers: set[tuple[BaseModel, BaseModel, date]] = set()
        self._shifts: dict[BaseModel, tuple[date, dict[date, list[Shift]]]] = {}

    @cached_property
    def changeovers(self) -> set[tuple[BaseModel, BaseModel, date]]:
        """The blocks that run already, each with its work centre and day."""
        orders = self.warehouse.env["mrp.production"].search(
            [
                ("bom_id.perish_block_id", "!=", False),
                ("picking_type_id.warehouse_id", "=", self.warehouse.id),
                ("state", "not in", ("done", "cancel")),
            ]
        )
        found = set()
        for order in orders:
            recipe = Recipe(order.product_id, self.warehouse, order.bom_id)
            steps = order.workorder_ids.grouped("operation_id")
            step = steps.get(recipe.operation, order.workorder_ids.browse())
            found.add((recipe.block, step.workcenter_id[:1], work_day(order)))
        return found

    def overloaded(self, minutes: Minutes, day: date) -> BaseModel | None:
        """A work centre that lacks its minutes on that day, if any does."""
        for workcenter, wanted in minutes.items():
            if wanted > total_minutes(self._free(workcenter, day)) + TOLERANCE:
                return workcenter
        return None

    def start(self, minutes: Minutes, day: date) -> datetime:
        """When the first operation can begin. An order without any begins at noon."""
        shifts = self._free(next(iter(minutes)), day) if minutes else []
        return shifts[0][0] if shifts else noon_of(day, self.zone)

    def book(self, minutes: Minutes, day: date) -> None:
        for workcenter, wanted in minutes.items():
            self.booked[workcenter, day] += wanted

    def _free(self, workcenter: BaseModel, day: date) -> list[Shift]:
        if workcenter not in self._shifts or self._shifts[workcenter][0] < day:
            last, none = day + READ_AHEAD, workcenter.env["mrp.production"]
            shifts = free_shifts(workcenter, last, self.zone, none)
            for block, used, on in self.changeovers:
                if used == workcenter:
                    book_minutes(shifts[on], block.setup_minutes)
            self._shifts[workcenter] = last, shifts
        free = list(self._shifts[workcenter][1][day])
        book_minutes(free, self.booked[workcenter, day])
        return free


def work_day(order: BaseModel) -> date:
    """A bill's lead time is preparation, after which the work centres are needed."""
    warehouse = order._perish_warehouse()
    prepared = warehouse._perish_add_days(order.date_start, order.bom_id.produce_delay)
    return warehouse._perish_day(prepared)
