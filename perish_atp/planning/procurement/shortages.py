"""The demand that a procurement result leaves uncovered, by day and with its cause.

The result has only totals, so its mean lots are pegged to the request's demand.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta

from ..base import Json, Planner
from ..network.needs import FirmNeed
from ..network.supply import Supply
from ..pegging import is_forecast, shortfalls
from ..production.shortages import entry
from ..schema import procurement as schema
from .scope import significant

FULL = 0.98  # The share of a day's time from which a work centre counts as full.


class Shortages:
    def __init__(self, planner: Planner, result: schema.Result) -> None:
        self.planner, self.result = planner, result
        self.sent: schema.Request = planner.sent
        self.lots: dict[str, dict[int, float]] = defaultdict(dict)
        self.busy: dict[tuple[str, int], float] = defaultdict(float)
        for lot in result["production"]:
            product = planner.sent_products[lot["product"]]
            self.lots[lot["product"]][lot["period"]] = lot["quantity"]
            minutes = product["setup_time"] + product["unit_time"] * lot["quantity"]
            self.busy[product["line"], lot["period"]] += minutes

    def entries(self) -> Iterator[Json]:
        planner = self.planner
        yield from planner.run.basis.get("notes", ())
        for product in self.sent["products"]:
            for need in self._shortfalls(product):
                cause = self._cause(product, planner.period(need.day))
                found = entry(product["id"], need.day, need.quantity, *cause)
                yield found | {"forecast": is_forecast(need)}
        unsourced = set(self.result["unsourced"])
        for row in self.result["material_shortages"]:
            if row["material"] not in unsourced:
                day, cause = planner.day(row["period"]), planner.env._("no delivery comes in time")
                yield entry(row["material"], day, row["quantity"], "note", cause)

    def _shortfalls(self, product: schema.Product) -> Iterator[FirmNeed]:
        planner, days = self.planner, self.planner.days
        goods = [(1, row["age"], row["quantity"]) for row in product["opening_stock"]]
        goods += [(row["period"], row["age"], row["quantity"]) for row in product["supply"]]
        goods += [(at, product["initial_age"], q) for at, q in self.lots[product["id"]].items()]
        supply = [
            Supply(
                planner.day(at), planner.day(at) + timedelta(product["usable_periods"] - 1 - age), q
            )
            for at, age, q in goods
        ]
        ordered = planner.run.basis.get("firm_by_day", {}).get(product["id"], [0.0] * len(days))
        firm = [FirmNeed(day, q, planner.run.name) for day, q in zip(days, ordered, strict=True)]
        forecast = {d: t - q for d, t, q in zip(days, product["demand"], ordered, strict=True)}
        short = shortfalls(supply, firm, [FirmNeed(day, q, "") for day, q in forecast.items()])
        return significant(short, forecast, dict(zip(days, product["sd"], strict=True)))

    def _cause(self, product: schema.Product, period: int) -> tuple[str, str | None]:
        """The first thing that keeps a further lot from serving the period."""
        life = product["usable_periods"] - product["initial_age"]
        periods = list(range(max(product["first_period"], period - life + 1), period + 1))
        if not periods:
            return "too_soon", None
        for material in product["uses"]:
            periods = [
                p for p in periods if self._can_buy(material, p) or self._is_left(material, p)
            ]
            if not periods:
                return "component", material
        [capacity] = (row["capacity"] for row in self.sent["lines"] if row["id"] == product["line"])
        if not any(self._has_time(product, at, capacity) for at in periods):
            return "capacity", product["line"] if product["line"].isdecimal() else None
        return "unprofitable", None

    def _has_time(self, product: schema.Product, period: int, capacity: list[float]) -> bool:
        setup = 0.0 if period in self.lots[product["id"]] else product["setup_time"]
        return self.busy[product["line"], period] + setup < FULL * capacity[period - 1]

    def _can_buy(self, material: str, period: int) -> bool:
        life = self._material(material).get("usable_periods", self.sent["periods"])
        return any(
            0 <= period - placed - supplier["lead_times"].get(material, 0) < life
            for supplier in self.sent["suppliers"]
            for placed, price in enumerate(supplier["prices"].get(material, ()), 1)
            if price is not None
        )

    def _is_left(self, material: str, period: int) -> bool:
        """Whether more of it is there by then than the plan and other orders use."""
        row = self._material(material)
        goods = [*row["opening_stock"], *(r for r in row["open_orders"] if r["period"] <= period)]
        there = sum(r["quantity"] for r in goods if r.get("last_period", period) >= period)
        used = sum(row["requirements"]) + sum(
            product["uses"].get(material, 0.0) * sum(self.lots[product["id"]].values())
            for product in self.sent["products"]
        )
        return FULL * there > used

    def _material(self, material: str) -> schema.Material:
        return next(row for row in self.sent["materials"] if row["id"] == material)
