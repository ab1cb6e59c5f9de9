"""Gives a plan's manufacturing orders their hours, by list scheduling: a day at a time, components
first and then block after block, each in the first free time of its work centres."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

from odoo import fields
from odoo.models import BaseModel

from ...rules.days import end_of, noon_of, start_of
from ..base import Planner
from ..shifts import Shift, free_shifts
from .lots import Lot

USUAL_LENGTH = timedelta(hours=1)  # Odoo's, for an order with no operation.


class Slot(NamedTuple):
    start: datetime
    finish: datetime
    minutes: float


def schedule(planner: Planner, lots: Sequence[Lot], replaced: BaseModel) -> dict[Lot, list[Slot]]:
    """For each lot that is made here, a slot for each of its orders."""
    by_day: dict[date, list[Lot]] = defaultdict(list)
    free: dict[BaseModel, dict[date, list[Shift]]] = {}
    for lot in lots:
        if lot.source.kind == "make" and lot.quantity:
            by_day[planner.day(lot.ready)].append(lot)
            for workcenter in dict(lot.terms.operations).keys() - free.keys():
                zone = lot.source.warehouse._perish_zone()
                free[workcenter] = free_shifts(workcenter, planner.last_day, zone, replaced)
    slots: dict[Lot, list[Slot]] = {}
    for day, own in by_day.items():
        for overlap in (False, True):
            timetable = Timetable(planner, day, {at: list(free[at][day]) for at in free}, overlap)
            slots |= timetable.fill(own)
            if timetable.fits:
                break
    return slots


class Timetable:
    """An order's operations follow each other or, with `overlap`, run side by side as on a line."""

    def __init__(
        self, planner: Planner, day: date, shifts: dict[BaseModel, list[Shift]], overlap: bool
    ) -> None:
        self.day, self.shifts, self.overlap = day, shifts, overlap
        self.due = planner.run.basis["due"].get(str(day), {})
        self.now, self.fits = fields.Datetime.now(), True
        self.opens = min((own[0][0] for own in shifts.values() if own), default=datetime.max)
        self.set_up: set[tuple[BaseModel, BaseModel]] = set()

    def fill(self, lots: Sequence[Lot]) -> dict[Lot, list[Slot]]:
        levels: dict[int, int] = {}
        for lot in lots:  # The solver lists components first.
            levels[lot.index] = 1 + max((levels.get(n, 0) for n in lot.solved["after"]), default=0)
        awaited = {index for lot in lots for index in lot.solved["after"]}

        def turn(lot: Lot) -> tuple[int, ...]:
            block = lot.source.recipe.block if lot.source.recipe else None
            place = (block.sequence, block.id) if block else (0, 0)
            return levels[lot.index], *place, lot.index not in awaited, lot.source.product.id

        slots: dict[Lot, list[Slot]] = {}
        done: dict[int, datetime] = {}
        for lot in sorted(lots, key=turn):
            waits = (done[index] for index in lot.solved["after"] if index in done)
            earliest = max(
                self.now, start_of(self.day, lot.source.warehouse._perish_zone()), *waits
            )
            if lot.terms.operations:
                self._change_over(lot)
                slots[lot] = [self._slot(lot, quantity, earliest) for quantity in lot.orders()]
            else:
                slots[lot] = [self._untimed(lot, earliest, lot.index in awaited)] * len(
                    lot.orders()
                )
            done[lot.index] = max(slot.finish for slot in slots[lot])
        return slots

    def _change_over(self, lot: Lot) -> None:
        if (changeover := lot.terms.changeover) and changeover not in self.set_up:
            self.set_up.add(changeover)
            self._book(changeover[0], changeover[1].setup_minutes, self.now)

    def _slot(self, lot: Lot, quantity: float, earliest: datetime) -> Slot:
        spans, total = [], 0.0
        for workcenter, option in lot.terms.operations:
            minutes = option.minutes(quantity)
            spans.append(self._book(workcenter, minutes, earliest))
            earliest, total = spans[-1][0 if self.overlap else 1], total + minutes
        return self._within_day(lot, spans[0][0], max(end for _start, end in spans), total)

    def _untimed(self, lot: Lot, earliest: datetime, is_awaited: bool) -> Slot:
        """At noon, or else as soon as its components are there, so that it holds no work up."""
        start = noon_of(self.day, lot.source.warehouse._perish_zone())
        if is_awaited:
            due = [fields.Datetime.to_datetime(self.due[n]) for n in lot.upstream if n in self.due]
            start = max([min(start, self.opens), *due])
        start = max(start, earliest)
        return self._within_day(lot, start, start if is_awaited else start + USUAL_LENGTH, 0.0)

    def _within_day(self, lot: Lot, start: datetime, finish: datetime, minutes: float) -> Slot:
        ends = end_of(self.day, lot.source.warehouse._perish_zone())
        start, finish = (min(moment, ends).replace(microsecond=0) for moment in (start, finish))
        return Slot(start, finish, minutes)

    def _book(self, workcenter: BaseModel, minutes: float, earliest: datetime) -> Shift:
        """What does not fit the free shifts is worked after them."""
        needed, start, end = timedelta(minutes=minutes), None, earliest
        left: list[Shift] = []
        for opens, closes in self.shifts[workcenter]:
            if closes <= earliest or (start and not needed):
                left.append((opens, closes))
                continue
            begins = max(opens, earliest)
            start, end = start or begins, min(begins + needed, closes)
            needed -= end - begins
            left += [span for span in ((opens, begins), (end, closes)) if span[0] < span[1]]
        self.shifts[workcenter] = left
        self.fits &= needed < timedelta(seconds=1)
        return start or earliest, end + needed
