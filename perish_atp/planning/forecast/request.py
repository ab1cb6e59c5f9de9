"""The request: a series for each product in a warehouse, and for its subtypes that sell often."""

from collections import defaultdict
from collections.abc import Iterator

from odoo.exceptions import UserError
from odoo.models import BaseModel

from ..base import Json, Planner, solver_id
from ..schema import forecast as schema
from . import subtypes
from .events import Events
from .history import History, read_history
from .holidays import copy_time_off
from .regions import region_of

MAX_HISTORY = 1500  # The solver uses no more.
MAX_IDLE_DAYS = 400  # A seasonal product sells again within a year.
MAX_FIGURES = 5_000_000  # Of all histories together, to keep within the solver's limits.


class NoSales(UserError):
    """There is nothing to estimate from."""


class ForecastRequest:
    def __init__(self, planner: Planner) -> None:
        self.planner, self.run = planner, planner.run
        # By the id of a product's series: its product, warehouse and subtypes' usual shares.
        self.basis: Json = {}

    def build(self) -> schema.Request:
        copy_time_off(self.run.company_id)
        series = [
            each
            for warehouse, sold in self._sold().items()
            for each in self._series(warehouse, sold)
        ]
        if not series:
            days = min(self.run.history_days, MAX_IDLE_DAYS)
            raise NoSales(
                self.run.env._("No perishable goods were sold in the last %s days.", days)
            )
        _shorten(series)
        return {"horizon": self.run.horizon, "first_day": str(self.run.first_day), "series": series}

    def _sold(self) -> dict[BaseModel, dict[BaseModel, History]]:
        planner, found = self.planner, defaultdict[BaseModel, dict[BaseModel, History]](dict)
        first, last = planner.day(1 - self.run.history_days), planner.day(0)
        for (product, warehouse), history in read_history(planner.warehouses, first, last).items():
            if any(any(sold[-MAX_IDLE_DAYS:]) for sold in history.by_subtype.values()):
                found[warehouse][product] = history
        return found

    def _series(
        self, warehouse: BaseModel, sold: dict[BaseModel, History]
    ) -> Iterator[schema.Series]:
        totals = {product: self._since_launch(history.total) for product, history in sold.items()}
        calendar, region = Events(self.planner, warehouse, [*totals.values()]), region_of(warehouse)
        for product, history in sold.items():
            name, total = solver_id(product, warehouse), totals[product]
            series: schema.Series = {"id": name, "history": total}
            events = calendar.of(product, total)
            if history.sold_out:
                events["sold_out"] = [self.planner.period(day) for day in history.sold_out]
            if events:
                series["events"] = events
            if region and not calendar.overrules_region:
                series["region"] = region
            yield series
            shares = subtypes.usual_shares(product, history)
            self.basis[name] = [product.id, warehouse.id, {s.id: shares[s] for s in shares}]
            yield from _of_subtypes(series, {s: history.by_subtype[s] for s in shares})
        if region and calendar.overrules_region:  # Only so that its coming holidays come back.
            yield {"id": f"{warehouse.id}/holidays", "history": [0.0], "region": region}

    def _since_launch(self, history: list[float]) -> list[float]:
        """A run that was given a number of days sends just those."""
        if self.run.history_days < MAX_HISTORY:
            return history
        return history[next((index for index, sold in enumerate(history) if sold), 0) :]


def subtype_series_id(name: str, subtype: int | str) -> str:
    return f"{name}/{subtype}"


def _of_subtypes(
    product: schema.Series, sold: dict[BaseModel, list[float]]
) -> Iterator[schema.Series]:
    often = {subtype: days for subtype, days in sold.items() if subtypes.sells_often(days)}
    length = min(len(product["history"]), subtypes.HISTORY_DAYS)
    for subtype, days in often.items() if len(often) > 1 else ():
        series = product.copy()
        series["id"] = subtype_series_id(product["id"], subtype.id)
        series["history"] = [round(quantity, 6) for quantity in days[-length:]]
        yield series


def _shorten(series: list[schema.Series]) -> None:
    """Leave out the oldest days of a request that would be refused as too large."""
    lengths, days = [len(each["history"]) for each in series], MAX_HISTORY
    while sum(min(length, days) for length in lengths) > MAX_FIGURES:
        days = days * 9 // 10
    for each in series:
        each["history"] = each["history"][-days:]
