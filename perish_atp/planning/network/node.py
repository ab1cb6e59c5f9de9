"""A product in a warehouse, and the netting of its firm demand that the solver cannot do."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta

from odoo.models import BaseModel

from ...rules.component_stock import ComponentStock, Receipt
from ...rules.sublot import TOLERANCE
from ..base import solver_id
from .needs import FirmNeed
from .sources import Source
from .supply import Supply


@dataclass(eq=False)
class Node:
    product: BaseModel
    warehouse: BaseModel
    sources: list[Source]
    supply: list[Supply]
    needs: list[FirmNeed]  # By day.
    forecast: dict[date, float]  # What is not ordered yet.
    work_begins: dict[date, datetime] = field(default_factory=dict)  # For orders that use it.

    @property
    def id(self) -> str:
        return solver_id(self.product, self.warehouse)

    def is_late(self, supply: Supply) -> bool:
        return supply.is_due_after(self.work_begins.get(supply.arrives, datetime.max))

    def shortfalls(self, *, with_forecast: bool = False) -> Iterator[FirmNeed]:
        """What the supply leaves of each need, whatever its subtype and age."""
        left = [replace(supply) for supply in self.supply]
        forecast = self.forecast.items() if with_forecast else ()
        for need in (*self.needs, *(FirmNeed(day, quantity, "") for day, quantity in forecast)):
            starts = need.flow.moment if need.flow and need.is_component else datetime.max
            stock = ComponentStock([supply for supply in left if not supply.is_due_after(starts)])
            if (missing := stock.take(need.quantity, need.day)) > TOLERANCE:
                yield replace(need, quantity=missing)

    def net_make_to_order(self) -> None:
        """A move waits for what Odoo has ordered for it, even if that is due later."""
        for need in self.needs:
            if need.flow and need.flow.move.procure_method == "make_to_order":
                _net(need, [supply for supply in self.supply if supply.flow])

    def net_by_the_hour(self) -> None:
        """Goods that are late for a day's first order still serve the orders that start later.

        Those that expire before it serve none.
        """
        starts = [
            (need, need.flow.moment) for need in self.needs if need.flow and need.is_component
        ]
        for need, moment in starts:
            self.work_begins[need.day] = min(self.work_begins.get(need.day, moment), moment)
        for supply in self.supply:
            if self.work_begins.get(supply.usable_until, datetime.min) > supply.expires:
                supply.usable_until -= timedelta(1)
        for need, moment in starts:
            late = (s for s in self.supply if s.arrives == need.day and self.is_late(s))
            _net(need, [supply for supply in late if not supply.is_due_after(moment)])

    def backorder(
        self, first_day: Callable[[bool], date], last_day: date
    ) -> Iterator[tuple[FirmNeed, date]]:
        """An open move stays open, so what nothing can supply in time is due again when it can.

        `first_day` is when a new order could serve a component, or other demand. Gives each part
        that is put off, and its new day.
        """
        copies: list[tuple[Supply, Receipt]] = [
            (s, replace(s, arrives=s.arrives + timedelta(self.is_late(s)))) for s in self.supply
        ]
        stock = ComponentStock([copy for _supply, copy in copies])
        for need in list(self.needs):
            first_ready = first_day(need.is_component)
            if need.day >= first_ready or not need.flow:
                continue
            missing = stock.take(need.quantity, need.day)
            if not need.is_component:  # Late goods can still ship on their day.
                arrived = [copy for s, copy in copies if s.arrives == need.day]
                missing = ComponentStock(arrived).take(missing, need.day + timedelta(1))
            days = [r.arrives for r in stock.remaining(need.day, last_day) if r.arrives > need.day]
            for day in sorted({*(day for day in days if day < first_ready), first_ready}):
                if missing <= TOLERANCE or day > last_day:
                    break
                part = missing if day == first_ready else missing - stock.take(missing, day)
                need.quantity, missing = need.quantity - part, missing - part
                self.needs.append(replace(need, day=day, quantity=part))
                yield replace(need, quantity=part), day
        open_needs = (need for need in self.needs if need.quantity > TOLERANCE)
        self.needs = sorted(open_needs, key=lambda need: need.day)


def _net(need: FirmNeed, supplies: list[Supply]) -> None:
    for supply in supplies:
        taken = min(supply.quantity, need.quantity)
        supply.quantity, need.quantity = supply.quantity - taken, need.quantity - taken
