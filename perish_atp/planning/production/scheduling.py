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
            for workcenter in dict(lot.source.operations).keys() - free.keys():
                zone = lot.source.warehouse._perish_zone()
                free[workcenter] = free_shifts(workcenter, planner.last_day, zone, replaced)
    slots: dict[Lot, list[Slot]] = {}
    awaited = {index for lot in lots for index in lot.solved["after"]}
    done: dict[int, datetime] = {}
    for day, own in sorted(by_day.items()):
        for overlap in (False, True):
            timetable = Timetable(planner, day, {at: list(free[at][day]) for at in free}, overlap)
            slots |= timetable.fill(own, awaited, done)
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

    def fill(
        self, lots: Sequence[Lot], awaited: set[int], done: dict[int, datetime]
    ) -> dict[Lot, list[Slot]]:
        """Adds to `done` when each lot finishes. Both it and `awaited` go by the lots' indices."""
        levels: dict[int, int] = {}
        for lot in lots:  # The solver lists components first.
            levels[lot.index] = 1 + max((levels.get(n, 0) for n in lot.solved["after"]), default=0)

        def priority(lot: Lot) -> tuple[int, ...]:
            block = lot.source.recipe.block if lot.source.recipe else None
            place = (block.sequence, block.id) if block else (0, 0)
            return levels[lot.index], *place, lot.index not in awaited, lot.source.product.id

        slots: dict[Lot, list[Slot]] = {}
        for lot in sorted(lots, key=priority):
            lead = lot.source.lead_days  # The order starts that much before its work.
            begins = max(self.now, start_of(self.day, lot.source.warehouse._perish_zone()))
            ready = (done[n] for n in lot.solved["after"] if n in done)
            earliest = max(
                [begins, *(lot.source.warehouse._perish_add_days(at, lead) for at in ready)]
            )
            if lot.source.operations:
                self._change_over(lot)
                # On a full day, work need not stand still for a wait of an earlier day.
                works = begins if lead and self.overlap else earliest
                own = [self._slot(lot, quantity, works) for quantity in lot.orders()]
            else:
                own = [self._untimed(lot, earliest, lot.index in awaited)] * len(lot.orders())
            slots[lot] = [
                self._within_day(lot, max(start, earliest), max(finish, earliest), minutes)
                for start, finish, minutes in own
            ]
            done[lot.index] = max(slot.finish for slot in slots[lot])
        return slots

    def _change_over(self, lot: Lot) -> None:
        if (changeover := lot.sizing.changeover) and changeover not in self.set_up:
            self.set_up.add(changeover)
            self._book(changeover[0], changeover[1].setup_minutes, self.now)

    def _slot(self, lot: Lot, quantity: float, earliest: datetime) -> Slot:
        spans, total = [], 0.0
        for workcenter, option in lot.source.operations:
            minutes = option.minutes(quantity)
            spans.append(self._book(workcenter, minutes, earliest))
            earliest, total = spans[-1][0 if self.overlap else 1], total + minutes
        return Slot(spans[0][0], max(end for _start, end in spans), total)

    def _untimed(self, lot: Lot, earliest: datetime, is_awaited: bool) -> Slot:
        """At noon, or else as soon as its components are there, so that it holds no work up."""
        start = noon_of(self.day, lot.source.warehouse._perish_zone())
        if is_awaited:
            due = [fields.Datetime.to_datetime(self.due[n]) for n in lot.upstream if n in self.due]
            start = max([min(start, self.opens), *due])
        start = max(start, earliest)
        return Slot(start, start if is_awaited else start + USUAL_LENGTH, 0.0)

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
