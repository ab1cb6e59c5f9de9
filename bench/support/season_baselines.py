"""Two rules of thumb that a plan has to beat, and the tuning of their levels.

An item's levels are a minimum and a maximum, in days of demand, and how much older stock counts.
"""

from collections.abc import Callable, Sequence

from bench.support.season_market import DAYS, Levels, Line, Market
from bench.support.season_plant import Books, Plant

TUNING_SEEDS = range(1000, 1008)
GRID = [
    (low, low + span, older)
    for low in (1, 1.5, 2.25)
    for span in (0.5, 1.25, 2.25, 3.5)
    for older in (0.25, 0.75)
]
FIRST_LEVELS = (1.5, 2.5, 0.5)
STEPS = (0.5, 0.25, 0.125)
DIRECTIONS = ((1, 1, 0), (0, 1, 0), (1, 0, 0), (0, 0, 1))


def min_max(plant: Plant, item: int, day: int, levels: Levels) -> float:
    """A reordering rule: fixed levels of all the stock that can still be sold."""
    market, (low, high, _) = plant.market, levels
    stock = _stock(plant, item, day, market.lives[item].last_sellable_age)
    daily = market.items[item].daily
    return high * daily - stock if stock < low * daily else 0


def spreadsheet(plant: Plant, item: int, day: int, levels: Levels) -> float:
    """The levels follow the forecast, and what is too old for the first customer counts in part."""
    market, (low, high, older) = plant.market, levels

    def demand(days: float) -> float:
        whole = int(days)
        last = (days - whole) * market.forecast(item, day + whole)
        return last + sum(market.forecast(item, day + ahead) for ahead in range(whole))

    fresh = _stock(plant, item, day, len(market.prices[item][0]) - 1)
    stock = fresh + older * (_stock(plant, item, day, market.lives[item].last_sellable_age) - fresh)
    return demand(high) - stock if stock < demand(low) else 0


RULES: dict[str, Callable[[Plant, int, int, Levels], float]] = {
    "min_max": min_max,
    "spreadsheet": spreadsheet,
}


def simulate(
    market: Market, rule: str, levels: Sequence[Levels], orders: list[list[Line]]
) -> Books:
    plant = Plant(market)
    for today, lines in enumerate(orders):
        for day in range(today + 1 if today else 0, min(today + 2, DAYS)):
            if market.works_on(day):
                wanted = (RULES[rule](plant, item, day, own) for item, own in enumerate(levels))
                _make(plant, day, {item: lot for item, lot in enumerate(wanted) if lot >= 1})
        plant.take(lines)
    return plant.books()


def tuned(market: Market, rule: str) -> list[Levels]:
    """The levels that earn most on other seasons: a grid search, and then a pattern search."""
    seasons = [market.orders(seed) for seed in TUNING_SEEDS]
    profits: dict[tuple[Levels, ...], float] = {}

    def profit(levels: list[Levels]) -> float:
        if (key := tuple(levels)) not in profits:
            profits[key] = sum(simulate(market, rule, levels, orders).profit for orders in seasons)
        return profits[key]

    best = [FIRST_LEVELS] * len(market.items)
    for item in range(len(best)):
        best = max(([*best[:item], own, *best[item + 1 :]] for own in GRID), key=profit)
    directions = DIRECTIONS if rule == "spreadsheet" else DIRECTIONS[:-1]
    for step in STEPS:
        start = None
        while best != start:
            start = best
            for item in range(len(best)):
                for direction in directions:
                    for signed in (step, -step):
                        while (trial := _moved(best, item, direction, signed)) and (
                            profit(trial) > profit(best)
                        ):
                            best = trial
    return best


def _moved(levels: list[Levels], item: int, direction: Levels, step: float) -> list[Levels] | None:
    low, high, older = (now + step * by for now, by in zip(levels[item], direction, strict=True))
    if not (0 < low <= high and 0 <= older <= 1):
        return None
    return [*levels[:item], (low, high, older), *levels[item + 1 :]]


def _stock(plant: Plant, item: int, day: int, max_age: int) -> float:
    harvests = range(day - max_age, day)
    return sum(grade[made] for grade in plant.free[item] for made in harvests if made in grade)


def _make(plant: Plant, day: int, wanted: dict[int, float]) -> None:
    """Cut back evenly: the users of the component to what there is, and then all to the shift."""
    items = plant.market.items
    if needed := sum(quantity * items[item].uses for item, quantity in wanted.items()):
        share = min(sum(plant.intake_left(day).values()) / needed, 1)
        wanted = {item: q * share if items[item].uses else q for item, q in wanted.items()}
    running = sum(plant.minutes(item, quantity, setup=False) for item, quantity in wanted.items())
    available = plant.minutes_left(day) - len(wanted) * plant.market.setup_minutes
    for item, quantity in wanted.items():
        if quantity >= 1 and (lot := int(quantity * min(available / running, 1))) > 0:
            plant.make(item, day, lot)
