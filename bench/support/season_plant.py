"""A season's events and its books: confirming batches, and serving order lines from them.

Each morning the batches of today and tomorrow are confirmed. Orders come after the shift. A line
is served whole from one harvest, or is lost.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from bench.support.season_market import COUNTED, DISPOSAL, Line, Market

TOLERANCE = 1e-3


class Sale(NamedTuple):
    line: Line
    harvest: int
    price: float


@dataclass(frozen=True)
class Books:
    """Goods are charged when they are sold or expire. Waste and service are weighted by cost."""

    profit: float
    waste: float
    served: float
    lines_served: float
    setups: int
    demand: float


class Plant:
    def __init__(
        self, market: Market, promise_from: str = "supply", lot_choice: str = "oldest"
    ) -> None:
        self.market, self.promise_from, self.lot_choice = market, promise_from, lot_choice
        # What is free to promise, by item, grade and harvest.
        self.free: list[list[dict[int, float]]] = [[{} for _ in i.grades] for i in market.items]
        self.drafts: dict[tuple[int, int], float] = {}  # By item and day.
        self.batches: list[tuple[int, int]] = []  # The item and day of each confirmed order.
        self.minutes_used: dict[int, float] = defaultdict(float)
        self.intake_used: dict[int, float] = defaultdict(float)  # By the day on which it came.
        self.asked: list[Line] = []
        self.sales: list[Sale] = []
        self.outlooks: list[dict[str, Any]] = []  # What each night's plan expected, by product.

    def minutes_left(self, day: int) -> float:
        return 60 * self.market.hours * self.market.works_on(day) - self.minutes_used[day]

    def intake_left(self, day: int) -> dict[int, float]:
        """The component that a batch on this day could use, by the day on which it comes."""
        if not (component := self.market.component):
            return {}
        days = filter(self.market.works_on, range(max(day - component.usable_days + 1, 0), day + 1))
        return {came: max(component.daily - self.intake_used[came], 0) for came in days}

    def minutes(self, item: int, quantity: float, *, setup: bool = True) -> float:
        return setup * self.market.setup_minutes + 60 * quantity / self.market.items[item].per_hour

    def can_make(self, item: int, day: int, quantity: float, *, setup: bool = True) -> bool:
        in_time = self.minutes(item, quantity, setup=setup) <= self.minutes_left(day) + TOLERANCE
        needed = quantity * self.market.items[item].uses
        return in_time and needed <= sum(self.intake_left(day).values()) + TOLERANCE

    def make(self, item: int, day: int, quantity: float, *, setup: bool = True) -> None:
        """Confirm a new order, or with no `setup` raise one."""
        spec = self.market.items[item]
        if not self.can_make(item, day, quantity, setup=setup):
            raise ValueError(f"{quantity:g} of {spec.name} cannot be made on day {day}")
        self.minutes_used[day] += self.minutes(item, quantity, setup=setup)
        needed = quantity * spec.uses
        for came, left in self.intake_left(day).items():
            self.intake_used[came] += min(left, needed)
            needed -= min(left, needed)
        for harvests, (share, _) in zip(self.free[item], spec.grades, strict=True):
            harvests[day] = harvests.get(day, 0.0) + quantity * share
        if setup:
            self.batches.append((item, day))

    def confirm_drafts(self, today: int) -> None:
        for item, day in sorted(self.drafts, key=lambda key: key[1]):
            if day <= today + 1:
                self.make(item, day, self.drafts.pop((item, day)))

    def take(self, lines: Iterable[Line]) -> None:
        for line in lines:
            self.asked.append(line)
            free, ages = self.free[line.item][line.grade], self.market.prices[line.item]
            harvests = range(line.due - len(ages[line.customer]) + 1, line.due + 1)
            for day in harvests if self.lot_choice == "oldest" else reversed(harvests):
                if free.get(day, 0) >= line.quantity or self._firm_draft(line, day):
                    self._sell(line, day)
                    break
            else:
                if self.promise_from == "capacity":
                    self._add_supply(line, [day for day in harvests if day > line.placed])

    def books(self) -> Books:
        items, lives = self.market.items, self.market.lives
        sales = [sale for sale in self.sales if sale.line.due in COUNTED]
        asked = [line for line in self.asked if line.due in COUNTED]
        setups = [items[item].setup for item, day in self.batches if day in COUNTED]
        expired = [
            sum(
                quantity
                for harvests in grades
                for harvest, quantity in harvests.items()
                if harvest + life.last_sellable_age in COUNTED
            )
            for grades, life in zip(self.free, lives, strict=True)
        ]
        revenue = sum(sale.line.quantity * sale.price for sale in sales)
        sold = sum(sale.line.quantity * items[sale.line.item].cost for sale in sales)
        wasted = sum(quantity * item.cost for quantity, item in zip(expired, items, strict=True))
        disposal = DISPOSAL * sum(q * item.price for q, item in zip(expired, items, strict=True))
        return Books(
            profit=revenue - sold - wasted - disposal - sum(setups),
            waste=wasted / (wasted + sold or 1),
            served=sold / sum(line.quantity * items[line.item].cost for line in asked),
            lines_served=len(sales) / len(asked),
            setups=len(setups),
            demand=sum(line.quantity for line in asked),
        )

    def _price(self, line: Line, harvest: int) -> float:
        factor = self.market.items[line.item].grades[line.grade][1]
        return factor * self.market.prices[line.item][line.customer][line.due - harvest]

    def _sell(self, line: Line, harvest: int) -> None:
        free = self.free[line.item][line.grade]
        free[harvest] = max(free[harvest] - line.quantity, 0.0)
        self.sales.append(Sale(line, harvest, self._price(line, harvest)))

    def _shortfall(self, line: Line, day: int) -> float:
        """What must be made for the line on that day, beyond its orders and its draft."""
        share = self.market.items[line.item].grades[line.grade][0]
        lacking = line.quantity - self.free[line.item][line.grade].get(day, 0.0)
        return lacking / share - self.drafts.get((line.item, day), 0.0)

    def _firm_draft(self, line: Line, day: int) -> bool:
        key = line.item, day
        if self.promise_from == "supply" or key not in self.drafts:
            return False
        if self._shortfall(line, day) > 0 or not self.can_make(*key, self.drafts[key]):
            return False
        self.make(*key, self.drafts.pop(key))
        return True

    def _add_supply(self, line: Line, days: list[int]) -> None:
        """Raise an order or a draft, or else open an order, as late as can be."""
        item, spec = line.item, self.market.items[line.item]
        running = {day for day in days if day in self.free[item][0] or (item, day) in self.drafts}
        for day in sorted(days, key=lambda day: (day not in running, -day)):
            more, is_new = self._shortfall(line, day), day not in running
            # The other grades count as sold at cost.
            cost = more * spec.grades[line.grade][0] * spec.cost + is_new * spec.setup
            draft = self.drafts.get((item, day), 0.0)
            setup = is_new or draft > 0
            if (
                line.quantity * self._price(line, day) >= cost
                and self._leaves_drafts_room(item, day, more, setup=is_new)
                and self.can_make(item, day, draft + more, setup=setup)
            ):
                self.drafts.pop((item, day), None)
                self.make(item, day, draft + more, setup=setup)
                self._sell(line, day)
                return

    def _leaves_drafts_room(self, item: int, day: int, more: float, *, setup: bool) -> bool:
        """Drafts keep their time on the line, and their share of the component."""
        trial = Plant(self.market)
        trial.minutes_used |= self.minutes_used
        trial.intake_used |= self.intake_used
        work = [(on, other, quantity, True) for (other, on), quantity in self.drafts.items()]
        for on, other, quantity, with_setup in sorted([*work, (day, item, more, setup)]):
            if not trial.can_make(other, on, quantity, setup=with_setup):
                return False
            trial.make(other, on, quantity, setup=with_setup)
        return True
