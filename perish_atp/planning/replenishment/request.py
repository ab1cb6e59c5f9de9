"""Policies to a replenishment request.

The model has one shelf life for a product, and any goods serve any demand. So goods that are too
old for a customer are held back until after that customer's day, and the life of new goods ends
when the most demanding customer would refuse them.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from odoo.models import BaseModel

from ...promising import wording
from ..base import Json, Planner, solver_id
from ..network.flows import Replaced
from ..network.needs import daily_totals
from ..pegging import stock_rows
from ..schema import replenishment as schema
from .positions import Position, Positions
from .sources import Source


class ReplenishmentRequest:
    def __init__(
        self, planner: Planner, sources: Sequence[Source], replaced: BaseModel | Replaced
    ) -> None:
        self.planner, self.sources = planner, sources
        drafts = replaced if isinstance(replaced, Replaced) else Replaced.only(replaced)
        keys = [source.key for source in sources]
        positions = Positions(planner, keys, planner.run.first_day, planner.last_day, drafts)
        self.demand, self.ledger = positions.demand, positions.ledger
        self.positions = {s.key: positions.of(s.key, s.fresh_age) for s in sources}

    def build(self) -> schema.Request:
        return {"products": [self._product(s) for s in self.sources]}

    def basis(self, source: Source) -> Json:
        """What a planner must be told, and the needs beyond the forecast that the levels hold."""
        unforecast = daily_totals(self.positions[source.key].unforecast, self.planner.days)
        notes = list(self._notes(source))
        return {"notes": notes, "unforecast": unforecast, "share": source.sellable_share}

    def _product(self, source: Source) -> schema.Product:
        """Quantities are of sellable goods, after the grading loss."""
        policy, product, share = source.policy, source.product, source.sellable_share
        position, usable = self.positions[source.key], self._usable_periods(source)
        row: schema.Product = {
            "id": solver_id(product, source.warehouse),
            "usable_periods": usable,
            "initial_age": source.fresh_age,
            "shortage": policy.shortage,
            "setup_cost": policy.order_cost + source.order_cost,
            "unit_cost": max(source.unit_cost, 0.0) / share,
            "holding_cost": policy.holding_cost + product._perish_daily_markdown(),
            "waste_cost": product._perish_mean("waste_cost"),
            "lead_time": source.lead_days,
            "closed_periods": self._closed_periods(source),
            "demand": self._demand(source),
            **stock_rows(self.planner, position.pegging.held_back(), usable),
        }
        if policy.target_kind == "fill_rate":
            row["fill_rate"] = policy.target
        else:
            row["service_level"] = policy.target
        if source.pack_size:
            row["pack_size"] = source.pack_size * share
        if source.min_quantity:
            row["min_quantity"] = source.min_quantity * share
        return row

    def _usable_periods(self, source: Source) -> int:
        """The life that the strictest customer accepts, but at least one order interval."""
        life = source.product._perish_last_age() + 1
        asked = min(_max_ages(self.positions[source.key]), default=life)
        return min(max(asked + 1, source.fresh_age + self._max_order_interval(source)), life)

    def _max_order_interval(self, source: Source) -> int:
        closed, horizon = set(self._closed_periods(source)), self.planner.run.horizon
        end = horizon + 1 - source.lead_days
        orders = [period for period in range(1, end) if period not in closed]
        return max((later - period for period, later in pairwise([*orders, end])), default=1)

    def _closed_periods(self, source: Source) -> list[int]:
        days, today = self.planner.days, source.warehouse._perish_today()
        open_days = source.open_days([day for day in days if day >= today])
        return [self.planner.period(day) for day in days if day not in open_days]

    def _demand(self, source: Source) -> schema.Demand:
        position, days = self.positions[source.key], self.demand.days[source.key]
        return {
            "distribution": source.policy.distribution,
            "mean": daily_totals([*position.firm, *position.forecast], self.planner.days),
            "sd": [round(days[day].spread, 6) for day in self.planner.days],
            **self.demand.shape(source.key),
        }

    def _notes(self, source: Source) -> Iterator[str]:
        env, position = self.planner.env, self.positions[source.key]
        for need in position.impossible:
            yield env._(
                "%(document)s asks on %(day)s for more days left than new goods have.",
                document=need.document,
                day=wording.day(env, need.day),
            )
        usable = self._usable_periods(source)
        if any(age + 1 < usable for age in _max_ages(position) if age < _last_age(source)):
            yield env._(
                "Deliveries are so far apart that on some days the goods may be too old for "
                "customers who ask for minimum days."
            )
        elif usable <= _last_age(source):
            yield env._(
                "For customers' minimum days, goods count only up to an age of %s days. Those "
                "that are older count as waste, though others may still buy them.",
                usable - 1,
            )


def _last_age(source: Source) -> int:
    return source.product._perish_last_age()


def _max_ages(position: Position) -> Iterator[int]:
    """The limits of the needs that new goods have to meet."""
    needs = position.pegging.shortfalls
    return (need.max_age for need in needs if need.max_age is not None and not need.subtype)
