"""A product's goods as lots, for the facility-location model and the annealer.

A lot is what arrives at one age in one period. It is charged in advance for being carried until it
expires or the plan ends, and each sale is credited with the unused part of that charge. So the
margin can be computed without stock variables.
"""

from dataclasses import dataclass
from functools import cache, partial

from solver_sidecar.production import goods
from solver_sidecar.production.goods import Arrival, Cell
from solver_sidecar.production.schema import Product, ProductionRequest


@dataclass(frozen=True)
class Lot:
    """The lists are indexed by periods since its arrival."""

    period: int
    age: int
    scheduled: Arrival  # Opening stock, supply and frozen output.
    made: bool  # Whether the output of its period joins it.
    acceptance: list[float]
    survival: list[float]
    carrying_cost: list[float]  # Holding and spoilage still to come, for a unit left unsold.
    end_value: float

    @property
    def vintage(self) -> int:
        """The period in which its age was zero."""
        return self.period - self.age

    @property
    def last(self) -> int:
        """The last planned period in which it can be sold."""
        return self.period + len(self.acceptance) - 1


def lots_of(
    request: ProductionRequest, product: Product, scheduled: dict[Cell, Arrival], made_in: set[int]
) -> list[Lot]:
    """In order of arrival."""
    made = {(period, product.initial_age) for period in made_in}
    nothing = Arrival(0, dict.fromkeys(goods.shares(product), 0))
    acceptance = cache(partial(goods.acceptance, product))
    lots = []
    for first in sorted(scheduled.keys() | made):
        life = goods.life(product, first, request.periods)
        survival = [(1 - product.decay) ** step for step in range(len(life))]
        steps = sum(share >= goods.MIN_SURVIVAL for share in survival)
        last_period, last_age = life[steps - 1]
        lots.append(
            Lot(
                *first,
                scheduled=scheduled.get(first, nothing),
                made=first in made,
                acceptance=[acceptance(age) for _, age in life[:steps]],
                survival=survival[:steps],
                carrying_cost=_carrying_costs(product, life, request.periods)[:steps],
                end_value=goods.end_value(product, last_age) * (last_period == request.periods),
            )
        )
    return lots


def _carrying_costs(product: Product, life: list[Cell], periods: int) -> list[float]:
    costs = [0.0]
    for cell in reversed(life):
        kept = 1 - goods.spoiled_share(product, cell, periods)
        costs.append(goods.leftover_cost(product, cell, periods) + kept * costs[-1])
    return costs[:0:-1]
