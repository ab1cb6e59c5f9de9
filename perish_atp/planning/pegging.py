"""Pegging: which supply serves which need, given the days left that its customer asks for."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta

from ..rules.sublot import TOLERANCE
from .base import Planner
from .network.needs import FirmNeed
from .network.supply import Supply
from .schema.common import StockAndSupply
from .schema.network import CustomerClass


class Pegging:
    """Each need in turn takes the goods that expire first, of those that it accepts."""

    def __init__(self, supply: Iterable[Supply], needs: Iterable[FirmNeed]) -> None:
        self.supply = sorted(supply, key=lambda goods: goods.usable_until)
        self.shortfalls: list[FirmNeed] = []
        self._left = [goods.quantity for goods in self.supply]
        self.pegs: list[tuple[Supply, FirmNeed, float]] = []
        for need in needs:
            if (missing := self._take(need)) > TOLERANCE:
                self.shortfalls.append(replace(need, quantity=missing))

    def held_back(self) -> Iterator[Supply]:
        """The supply for a model that knows no age limits, and so serves any need from any goods.

        Goods that a need was short of, but could not take, are made to arrive after its day.
        """
        refused = {need.day for need in self.shortfalls if need.max_age is not None}
        rest = ((g, g.usable_until, left) for g, left in zip(self.supply, self._left, strict=True))
        for goods, need, quantity in self.pegs:
            yield _after(goods, quantity, (day for day in refused if day < need.day))
        for goods, until, quantity in rest:
            if quantity > TOLERANCE and until not in refused:
                yield _after(goods, quantity, (day for day in refused if day < until))

    def _take(self, need: FirmNeed) -> float:
        missing = need.quantity
        for index, goods in enumerate(self.supply):
            taken = min(missing, self._left[index])
            if taken > TOLERANCE and _accepts(need, goods):
                self.pegs.append((goods, need, taken))
                self._left[index] -= taken
                missing -= taken
        return missing


def forecast_needs(
    forecast: Mapping[date, float], classes: Sequence[CustomerClass]
) -> list[FirmNeed]:
    """Each day's forecast by customer class, the most demanding first."""
    total = sum(row.get("share", 1.0) for row in classes)
    ranked = sorted(classes, key=lambda row: row.get("max_age", float("inf")))
    return [
        FirmNeed(day, quantity * row.get("share", 1.0) / total, "", max_age=row.get("max_age"))
        for day, quantity in forecast.items()
        for row in ranked
    ]


def is_forecast(need: FirmNeed) -> bool:
    return not (need.document or need.flow)


def shortfalls(
    supply: Sequence[Supply], firm: Sequence[FirmNeed], forecast: Sequence[FirmNeed]
) -> list[FirmNeed]:
    """Serving day by day covers the most, but no forecast may take what an order needs."""
    short = Pegging(supply, sorted([*firm, *forecast], key=lambda need: need.day)).shortfalls
    return short if all(map(is_forecast, short)) else Pegging(supply, [*firm, *forecast]).shortfalls


def stock_rows(planner: Planner, supply: Iterable[Supply], usable_periods: int) -> StockAndSupply:
    """For models with one shelf life per product. Each age is set to give the true days left."""
    totals: dict[tuple[int, int], float] = defaultdict(float)
    for goods in supply:
        if goods.arrives <= min(goods.usable_until, planner.last_day):
            age = max(usable_periods - 1 - (goods.usable_until - goods.arrives).days, 0)
            totals[planner.period(goods.arrives), age] += goods.quantity
    rows: StockAndSupply = {"opening_stock": [], "supply": []}
    for (period, age), total in totals.items():
        if (quantity := round(total, 6)) > 0 and period > 1:
            rows["supply"].append({"period": period, "age": age, "quantity": quantity})
        elif quantity > 0:
            rows["opening_stock"].append({"age": age, "quantity": quantity})
    return rows


def _age(goods: Supply, day: date) -> int:
    """Zero for goods without subtypes."""
    return goods.subtype.last_sellable_age - (goods.usable_until - day).days if goods.subtype else 0


def _accepts(need: FirmNeed, goods: Supply) -> bool:
    return (
        goods.arrives <= need.day <= goods.usable_until
        and (need.max_age is None or _age(goods, need.day) <= need.max_age)
        and (not need.subtype or need.subtype == goods.subtype)
    )


def _after(goods: Supply, quantity: float, days: Iterable[date]) -> Supply:
    arrives = max([goods.arrives, *(day + timedelta(1) for day in days)])
    return replace(goods, arrives=arrives, quantity=quantity)
