"""Compares a file with the stored forecasts, and writes the differences."""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

from odoo.api import Environment
from odoo.tools import split_every

from .catalogue import Catalogue
from .changes import Changes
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
    def __init__(self, env: Environment, reading: Reading[Forecast], catalogue: Catalogue) -> None:
        super().__init__(env, reading, catalogue)
        self._forecasts = env["perish.forecast"]
        self._stored = self._load({forecast.day for forecast in reading.entries})
        for (goods, day), rows in self._matched().items():
            self._compare(goods, day, rows)

    def apply(self) -> None:
        for batch in split_every(BATCH, self.new):
            self._forecasts.create(
                [{**row.goods._asdict(), "date": row.day, **row.new._asdict()} for row in batch]
            )
            self._forecasts.invalidate_model()
        for batch in split_every(BATCH, self.changed):
            records = self._forecasts.browse(row.forecast_id for row in batch)
            for record, row in zip(records, batch, strict=True):
                record.write(row.new._asdict())
            self._forecasts.invalidate_model()

    def count_added_to_others(self) -> int:
        """New rows with a subtype on a day that has a row without one, or the other way round."""
        existing = {(_any_subtype(of), day, bool(of.subtype_id)) for of, day in self._stored}
        others = ((_any_subtype(row.goods), row.day, not row.goods.subtype_id) for row in self.new)
        return sum(other in existing for other in others)

    def _load(self, days: set[date]) -> dict[tuple[Goods, date], tuple[Amounts, int]]:
        names = [*Goods._fields, "date", *Amounts._fields]
        rows = self._forecasts.search_read([("date", "in", list(days))], names, load=None)
        return {
            (Goods(*map(row.get, Goods._fields)), row["date"]): (
                Amounts(self._round(row["mean"]), self._round(row["spread"])),
                row["id"],
            )
            for row in rows
        }

    def _matched(self) -> dict[tuple[Goods, date], list[Forecast]]:
        """The file's forecasts in their products' units, by what they are for."""
        matched = defaultdict(list)
        for forecast in self.reading.entries:
            with collecting(self.problems):
                match = self.catalogue.look_up(forecast.naming)
                goods = Goods(match.product.id, match.subtype.id, match.warehouse.id)
                converted = self._convert(forecast, match.factor)
                matched[goods, forecast.day].append(converted)
        return matched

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
        kept_spread = old.spread if old else 0.0
        new = Amounts(first.quantity, kept_spread if first.spread is None else first.spread)
        kind = self.new if old is None else self.unchanged if old == new else self.changed
        kind.append(Change(first.source.row, goods, day, new, old, forecast_id))


def _any_subtype(goods: Goods) -> Goods:
    return goods._replace(subtype_id=False)
