"""The demand calendar as the events of each series. Period 0 is the history's last day."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from odoo.models import BaseModel

from ..base import Planner
from .holidays import all_entries
from .regions import address_of

CLOSED, HOLIDAY, TIME_OFF = "closed", "holiday", "time_off"
WEEK = 7


class Entry(NamedTuple):
    kind: str
    periods: range


class Events:
    """The calendar of one warehouse, whose products have these histories."""

    def __init__(
        self, planner: Planner, warehouse: BaseModel, histories: list[list[float]]
    ) -> None:
        self.planner = planner
        # An event just past the horizon has its eve within it.
        first, last = 1 - max(map(len, histories)), planner.run.horizon + WEEK
        entries = all_entries(
            warehouse.company_id,
            ("kind", "!=", "adjustment"),
            ("date_to", ">=", planner.day(first)),
            ("date_from", "<=", planner.day(last)),
            ("country_id", "in", (False, *address_of(warehouse).country_id.ids)),
        ).filtered(lambda entry: warehouse in (entry.warehouse_ids or warehouse))
        # The solver would add the region's holidays again.
        self.overrules_region = any(entry.country_id and not entry.active for entry in entries)
        self._entries: dict[BaseModel | None, list[Entry]] = defaultdict(list)
        for entry in entries.filtered("active"):
            start, end = planner.period(entry.date_from), planner.period(entry.date_to)
            periods = range(max(start, first), min(end, last) + 1)
            is_holiday = entry.automatic or entry.kind == TIME_OFF
            for goods in [*entry.product_ids, *entry.category_ids] or [None]:
                for kind in {entry.kind, HOLIDAY} if is_holiday else {entry.kind}:
                    self._entries[goods].append(Entry(kind, periods))
        self._closed = self._closed_time_off(histories)

    def of(self, product: BaseModel, history: list[float]) -> dict[str, list[int]]:
        scopes, category = [None, product], product.categ_id
        while category:
            scopes.append(category)
            category = category.parent_id
        found: dict[str, set[int]] = defaultdict(set)
        for scope in scopes:
            for kind, periods in self._entries.get(scope, ()):
                found[kind].update(period for period in periods if period > -len(history))
        found[CLOSED] |= found.pop(TIME_OFF, set()) & self._closed
        found[CLOSED] -= _selling([history], found[CLOSED])  # A day that had sales was not closed.
        return {name: sorted(periods) for name, periods in sorted(found.items()) if periods}

    def _closed_time_off(self, histories: list[list[float]]) -> set[int]:
        """Past time off was closed if nothing at all was sold.

        Coming time off follows the same date of an earlier year, or else most of the past.
        """
        entries = (entry for some in self._entries.values() for entry in some)
        off = {period for kind, periods in entries if kind == TIME_OFF for period in periods}
        if not off:
            return set()
        selling = _selling(histories, range(1 - max(map(len, histories)), 1))
        weekdays, opened = {period % WEEK for period in selling}, min(selling, default=1)
        # A weekday that never sells proves nothing.
        past = sorted(p for p in off if opened <= p <= 0 and p % WEEK in weekdays)
        usually = 2 * len(selling.intersection(past)) <= len(past)
        by_date = {self._date(period): period not in selling for period in past}
        coming = {p for p in off if p > 0 and by_date.get(self._date(p), usually)}
        return coming | {period for period in off - selling if period <= 0}

    def _date(self, period: int) -> tuple[int, int]:
        day = self.planner.day(period)
        return day.month, day.day


def _selling(histories: list[list[float]], periods: Iterable[int]) -> set[int]:
    return {
        period
        for period in periods
        if period <= 0 and any(-period < len(sold) and sold[period - 1] for sold in histories)
    }
