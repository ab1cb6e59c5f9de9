"""Deprecated: the request for the sidecar's `production` model, which no run sends any more.

Release e189bd7 made these names public. `planning/network` takes their place.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence

from odoo.models import BaseModel

from ...promising.ledger import Ledger
from ..base import Planner
from ..demand import DailyDemand, Demand
from ..goods import Goods, by_arrival, free_goods
from ..plant import Plant, block_id, limiting_uses, product_life, routing_rows
from ..recipe import Recipe
from ..schema import production as schema

# Three equally likely points, this many deviations from the mean, have the right spread.
STEP = math.sqrt(1.5)
SIDES = (-1, 0, 1)
TURNS = (0, 1, 0, 2)


class ProductionRequest:
    def __init__(self, planner: Planner, recipes: Collection[Recipe], replaced: BaseModel) -> None:
        self.planner, self.run = planner, planner.run
        products = planner.env["product.product"].union(*(recipe.product for recipe in recipes))
        horizon, cover = self.run.horizon, self.run.cover_days
        self.days_after = [planner.day(horizon + ahead + 1) for ahead in range(cover)]
        last, scale = planner.day(horizon + cover), 1 + self.run.demand_change
        self.demand = Demand(products, planner.warehouses, self.run.first_day, last, scale)
        self.recipes = [recipe for recipe in recipes if self._has_demand(recipe)]
        self.plant = Plant(planner, self.recipes, replaced)
        self.ledger = Ledger(
            products.perish_subtype_ids, planner.warehouses, without_productions=replaced.ids
        )

    def build(self) -> schema.Request:
        return {
            "periods": self.run.horizon,
            "frozen": {"periods": min(self.run.frozen_days, self.run.horizon)},
            "picking": self.run.picking,
            "scenarios": scenarios({recipe.id: self._days(recipe) for recipe in self.recipes}),
            "lines": self.plant.workcenters(),
            "blocks": self.plant.blocks(),
            "components": self.plant.components(),
            "products": [self._product(recipe) for recipe in self.recipes],
        }

    def _days(self, recipe: Recipe) -> list[DailyDemand]:
        return [self.demand.days[recipe.key][day] for day in self.planner.days]

    def _has_demand(self, recipe: Recipe) -> bool:
        ordered = self.demand.unserved_until(recipe.key, self.planner.last_day)
        return bool(ordered) or any(day.open for day in self._days(recipe))

    def _product(self, recipe: Recipe) -> schema.Product:
        """A product in a warehouse, at its subtypes' mean price and shortest life."""
        product = recipe.product
        price = product._perish_mean_price()
        goods = list(free_goods(self.ledger, *recipe.key))
        row: schema.Product = {
            **product_life(self.planner, recipe),
            "block": block_id(recipe),
            "price": price,
            "spoilage_cost": product._perish_mean("waste_cost"),
            "decay": product.perish_decay,
            "lines": {} if recipe.too_old else routing_rows(recipe),
            "components": limiting_uses(recipe),
            "demand": [day.open for day in self._days(recipe)],
            "firm_demand": list(self._firm(recipe)),
            **by_arrival(self.planner, goods, _stock),
        }
        if len(product.perish_subtype_ids) > 1:
            row["subtypes"] = _subtypes(recipe)
        if product.perish_ageing_shape:
            row["ageing"] = _ageing(product, price)
        if self.run.end_worth and (up_to := self._end_stock_limit(recipe, goods)):
            row["end_stock"] = {"value": price * self.run.end_worth, "up_to": round(up_to, 6)}
        return row

    def _firm(self, recipe: Recipe) -> Iterator[schema.FirmDemand]:
        for line, need in self.demand.firm[recipe.key]:
            subtype = line.perish_subtype_id
            on_arrival = min(subtype.shelf_life - need.min_days, subtype.last_sellable_age)
            max_age = on_arrival - (need.arrives - need.ships).days
            if subtype.active and max_age >= 0 and need.ships <= self.planner.last_day:
                yield {
                    "period": self.planner.period(need.ships),
                    "quantity": round(need.quantity, 6),
                    "max_age": max_age,
                    **_subtype(subtype),
                }

    def _end_stock_limit(self, recipe: Recipe, goods: list[Goods]) -> float:
        """End stock has value up to the next days' demand that no other supply covers."""
        demand = supply = limit = 0.0
        for day in self.days_after[: recipe.last_age]:
            supply += sum(part.quantity for part in goods if part.free_from == day)
            demand += self.demand.days[recipe.key][day].open
            limit = max(limit, demand - supply)
        return limit


def _subtypes(recipe: Recipe) -> list[schema.Subtype]:
    return [
        {"id": str(subtype.id), "share": recipe.shares.get(subtype, 0.0) / recipe.sellable_share}
        for subtype in recipe.product.perish_subtype_ids
    ]


def _subtype(subtype: BaseModel) -> schema.OfSubtype:
    return {"subtype": str(subtype.id)} if len(subtype.product_id.perish_subtype_ids) > 1 else {}


def _stock(goods: Goods) -> schema.GradedStock:
    return {"age": goods.age, "quantity": goods.quantity, **_subtype(goods.subtype)}


def _ageing(product: BaseModel, price: float) -> schema.Ageing:
    return {
        "shape": product.perish_ageing_shape,
        "willingness_to_pay": price * product.perish_willingness,
        "sensitivity": product.perish_sensitivity,
        "elasticity": product.perish_elasticity,
    }


def scenarios(products: Mapping[str, Sequence[DailyDemand]]) -> list[schema.Scenario]:
    """Each day has a low, an expected and a high outcome, which the scenarios rotate."""
    uncertain = {key: days for key, days in products.items() if any(day.spread for day in days)}
    if not uncertain:
        return [{}]
    return [
        {"demand": {key: _demand(days, number) for key, days in uncertain.items()}}
        for number in range(len(SIDES))
    ]


def _demand(days: Sequence[DailyDemand], scenario: int) -> list[float]:
    demand, uncertain_days = [], 0
    for day in days:
        side = SIDES[(scenario + TURNS[uncertain_days % len(TURNS)]) % len(SIDES)]
        # Low demand stops at zero, and high demand mirrors it, so that the mean stays.
        demand.append(round(day.open + side * min(STEP * day.spread, day.open), 6))
        uncertain_days += bool(day.spread)
    return demand
