"""Compares a file with the stored forecasts, and writes the differences."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

from odoo import models
from odoo.api import Environment
from odoo.tools import split_every

from .catalogue import Catalogue
from .changes import Changes
from .disaggregation import ReadSales, divide, divide_spread, open_days, weekday_patterns
from .tables.cells import Fault, Problem
from .tables.forecasts import Forecast
from .tables.parsing import in_range
from .tables.reading import Reading, collecting

BATCH = 1000


class Goods(NamedTuple):
    product_id: int
    subtype_id: int | bool
    warehouse_id: int


class Amounts(NamedTuple):
    mean: float
    spread: float


class Change(NamedTuple):
    row: int
    goods: Goods
    day: date
    new: Amounts
    old: Amounts | None = None
    forecast_id: int | None = None


class ForecastChanges(Changes[Change]):
    def __init__(
        self,
        env: Environment,
        reading: Reading[Forecast],
        catalogue: Catalogue,
        read_sales: ReadSales | None = None,
    ) -> None:
        super().__init__(env, reading, catalogue)
        self._forecasts, self._read_sales = env["perish.forecast"], read_sales
        self._patterns: dict[models.Model, dict[int, list[float]]] = {}
        # How many weeks and months were divided by "forecasts", by "sales" and "evenly".
        self.weighted_by: Counter[str] = Counter()
        self.has_closed_days = False
        self._stored: dict[tuple[Goods, date], tuple[Amounts, int]] = {}
        # By product and day, its estimates by subtype id.
        self._estimates: dict[tuple[Goods, date], dict[int, Amounts]] = defaultdict(dict)
        self._load({day for forecast in reading.entries for day in _days(forecast)})
        for (goods, day), rows in self._matched().items():
            self._compare(goods, day, rows)
        # A repeated week is one problem, and not seven.
        self.problems = list(
            {(one.fault, one.cell, one.choices): one for one in self.problems}.values()
        )

    def apply(self) -> None:
        # A new row may displace the estimates of its day, so those that the file gives come first.
        added = {_slot(row.goods, row.day, opposite=True) for row in self.new}
        kept = [row for row in self.unchanged if _slot(row.goods, row.day) in added]
        for batch in split_every(BATCH, self.changed + kept):
            records = self._forecasts.browse(row.forecast_id for row in batch)
            for record, row in zip(records, batch, strict=True):
                record.write(row.new._asdict())
            self._forecasts.invalidate_model()
        for batch in split_every(BATCH, self.new):
            self._forecasts.create(
                [{**row.goods._asdict(), "date": row.day, **row.new._asdict()} for row in batch]
            )
            self._forecasts.invalidate_model()

    def count_added_to_others(self) -> int:
        """New rows with a subtype on a day with a typed row without one, or the other way round."""
        typed = {
            _slot(goods, day)
            for goods, day in self._stored
            if goods.subtype_id not in self._estimates_of(goods, day)
        }
        return sum(_slot(row.goods, row.day, opposite=True) in typed for row in self.new)

    def _load(self, days: set[date]) -> None:
        names = [*Goods._fields, "date", *Amounts._fields, "estimated"]
        for row in self._forecasts.search_read([("date", "in", list(days))], names, load=None):
            goods = Goods(*map(row.get, Goods._fields))
            amounts = Amounts(self._round(row["mean"]), self._round(row["spread"]))
            self._stored[goods, row["date"]] = amounts, row["id"]
            if row["estimated"]:
                self._estimates[_any_subtype(goods), row["date"]][goods.subtype_id] = amounts

    def _estimates_of(self, goods: Goods, day: date) -> dict[int, Amounts]:
        return self._estimates.get((_any_subtype(goods), day), {})

    def _matched(self) -> dict[tuple[Goods, date], list[Forecast]]:
        """The file's forecasts in their products' units, by what they are for."""
        matched = defaultdict(list)
        for forecast in self.reading.entries:
            with collecting(self.problems):
                match = self.catalogue.look_up(forecast.naming)
                goods = Goods(match.product.id, match.subtype.id, match.warehouse.id)
                converted = self._convert(forecast, match.factor)
                for daily in self._by_day(converted, goods, match.warehouse):
                    matched[goods, daily.day].append(daily)
        return matched

    def _by_day(
        self, forecast: Forecast, goods: Goods, warehouse: models.Model
    ) -> Iterator[Forecast]:
        if forecast.days == 1:
            yield forecast
            return
        basis, weights = self._weights(forecast, goods, warehouse)
        self.weighted_by[basis] += 1
        parts = divide(forecast.quantity, list(weights.values()), self._digits)
        spreads = divide_spread(forecast.spread or 0, parts)
        for day, part, spread in zip(weights, parts, spreads, strict=True):
            rounded = None if forecast.spread is None else self._round(spread)
            yield forecast._replace(day=day, days=1, quantity=self._round(part), spread=rounded)

    def _weights(
        self, forecast: Forecast, goods: Goods, warehouse: models.Model
    ) -> tuple[str, dict[date, float]]:
        """The forecasts that are there come first, as they know of holidays and promotions."""
        days = _days(forecast)
        old = {
            day: self._stored[goods, day][0].mean for day in days if (goods, day) in self._stored
        }
        is_whole = len(old) == len(days)
        if self.reading.layout.pivot == "odoo":
            # Its figure is the sum of the days that have a forecast, by default from today on.
            today = warehouse._perish_today()
            coming = {day: mean for day, mean in old.items() if day >= today}
            old = coming if self._round(sum(coming.values())) == forecast.quantity else old
            is_whole = True
        if is_whole and any(old.values()):
            return "forecasts", old
        # The estimate may be by subtype where the file is not, or the other way round.
        estimates = {day: self._estimates_of(goods, day).values() for day in days}
        totals = {day: sum(row.mean for row in rows) for day, rows in estimates.items() if rows}
        totals = totals if goods.subtype_id else totals | old
        if len(totals) == len(days) and any(totals.values()):
            return "forecasts", dict(sorted(totals.items()))
        if self._read_sales and warehouse not in self._patterns:
            self._patterns[warehouse] = weekday_patterns(warehouse, self._read_sales)
        pattern = self._patterns.get(warehouse, {}).get(goods.product_id)
        product = self.env["product.product"].browse(goods.product_id)
        # A quantity for a period that is closed throughout must still go somewhere.
        opened = open_days(days, product, warehouse, self._closures) or days
        self.has_closed_days |= opened != days
        weights = dict.fromkeys(days, 0.0)
        if pattern and any(pattern[day.weekday()] for day in opened):
            return "sales", weights | {day: pattern[day.weekday()] for day in opened}
        return "evenly", weights | dict.fromkeys(opened, 1.0)

    @cached_property
    def _closures(self) -> models.Model:
        first = min(forecast.day for forecast in self.reading.entries)
        closed = [("kind", "=", "closed"), ("date_to", ">=", first)]
        return self.env["perish.calendar.entry"].search(closed)

    def _convert(self, forecast: Forecast, factor: float) -> Forecast:
        quantity = self._round(forecast.quantity * factor)
        spread = forecast.spread and self._round(forecast.spread * factor)
        in_range(max(quantity, spread or 0), forecast.source)
        return forecast._replace(quantity=quantity, spread=spread)

    def _compare(self, goods: Goods, day: date, rows: list[Forecast]) -> None:
        first, *repeats = rows
        # Even equal rows may be meant to add up, so the planner is told.
        self.problems += [
            Problem(Fault.REPEATED, row.source, (str(first.source.row),)) for row in repeats
        ]
        if any((row.quantity, row.spread) != (first.quantity, first.spread) for row in repeats):
            self.problems.append(Problem(Fault.REPEATED, first.source, (str(rows[1].source.row),)))
            return
        old, forecast_id = self._stored.get((goods, day), (None, None))
        replaced = [] if goods.subtype_id else self._estimates_of(goods, day).values()
        kept_spread = old.spread if old else self._round(math.hypot(*(r.spread for r in replaced)))
        new = Amounts(first.quantity, kept_spread if first.spread is None else first.spread)
        kind = self.new if old is None else self.unchanged if old == new else self.changed
        kind.append(Change(first.source.row, goods, day, new, old, forecast_id))


def _days(forecast: Forecast) -> list[date]:
    return [forecast.day + timedelta(ahead) for ahead in range(forecast.days)]


def _any_subtype(goods: Goods) -> Goods:
    return goods._replace(subtype_id=False)


def _slot(goods: Goods, day: date, opposite: bool = False) -> tuple[Goods, date, bool]:
    """A product's day, and whether its forecast names a subtype. `opposite` inverts that."""
    return _any_subtype(goods), day, bool(goods.subtype_id) != opposite
