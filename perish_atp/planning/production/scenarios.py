"""Low, expected and high demand, from each day's forecast and spread.

Errors are independent by day. A scenario that stayed low or high on every day would overstate the
risk over a few days' sales, and plans would make too little. So each day has one low, one
expected and one high outcome, and every other day the scenarios rotate them.
"""

import math
from collections.abc import Mapping, Sequence

from ..demand import DailyDemand
from ..schema.production import Scenario

# Three equally likely points, this many deviations from the mean, have the right spread.
STEP = math.sqrt(1.5)
SIDES = (-1, 0, 1)
TURNS = (0, 1, 0, 2)


def scenarios(products: Mapping[str, Sequence[DailyDemand]]) -> list[Scenario]:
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
