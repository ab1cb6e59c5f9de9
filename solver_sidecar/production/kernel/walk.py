"""Anneals a plan. Every plan on the way fits the lines, the minimum lots and the components.

A run that grows past a limit is cut back, or pushes out part of a rival run. What is pushed out
may then try another line or period, and so on for a few links.
"""

from math import floor as round_down
from math import log
from typing import Any, NamedTuple

from solver_sidecar.production.kernel.floor import (
    ROUNDING,
    SMALLEST_RUN,
    Floor,
    below,
    below_min_lot,
    chance,
    lacking,
    overtime,
    put,
    timed,
)
from solver_sidecar.production.kernel.moves import NOWHERE, next_run, propose, way_on, wish
from solver_sidecar.production.kernel.shop import Shop, trade
from solver_sidecar.solving.jit import compiled, inlined

LINKS = 3
CUTS = 5
"""How many runs may be cut to make room for one."""
NO_COMPONENT = -1


class Stroll(NamedTuple):
    """So many moves on some products and periods, while it gets colder."""

    products: Any
    start: int
    end: int
    moves: int
    heat: float
    """The temperature, as a share of a product's stake."""
    cooling: float
    """Multiplies the heat after each move."""
    urgency: float
    """Over the heat squared, the cost of a unit of shortage that comes before profit."""


@inlined
def _rival(floor: Floor, number: int, period: int, component: int) -> tuple[int, int]:
    """Another run on the same line that day, or one that uses the component; else this one."""
    cursor, count = floor.cursor[0], len(floor.ways)
    day = period
    if component != NO_COMPONENT and chance(cursor) < 0.5:
        near = period + below(cursor, 5) - 2
        day = below(cursor, floor.made.shape[1]) if chance(cursor) < 0.5 else near
        day = min(max(day, 0), floor.made.shape[1] - 1)
    for _ in range(2 * count):
        other = below(cursor, count)
        way = floor.ways[other]
        if floor.made[other, day] > 0 and (other != number or day != period):
            if component == NO_COMPONENT:
                if way.line == floor.ways[number].line:
                    return other, day
            elif floor.recipes[way.product, component] > 0:
                return other, day
    return number, period


@inlined
def _overuse(floor: Floor, way: Any, period: int) -> tuple[float, int]:
    """By how much a run is beyond its line's time, or else beyond which component."""
    over = overtime(floor, way.line, period)
    component = 0
    while over == 0 and component < floor.recipes.shape[1]:
        if floor.recipes[way.product, component] > 0:
            over = lacking(floor, component)
        component += 1
    return over, component - 1


@inlined
def _cut_back(floor: Floor, number: int, period: int, over: float, component: int) -> float:
    way, made = floor.ways[number], floor.made[number, period]
    if component != NO_COMPONENT:
        return made - over / floor.recipes[way.product, component]
    fits = timed(way, made) - over / way.unit_time if way.unit_time > 0 else 0.0
    if way.batch > 0 and fits > 0:
        return way.batch * round_down(fits / way.batch + ROUNDING)
    return fits


@inlined
def _rehouse(floor: Floor, number: int, period: int, quantity: float) -> None:
    """Wish for goods that were pushed out to be made where the move began, or else nearby."""
    cursor, product, style = floor.cursor[0], floor.ways[number].product, chance(floor.cursor[0])
    if style < 0.3:
        began = floor.changes[0]
        number, period = way_on(floor, product, floor.ways[began.way].line), began.period
    elif style < 0.65:
        direction = -1 if style < 0.55 else 1
        number, period = next_run(floor, product, period + direction, direction)
    elif style < 0.8:
        terms = floor.products[product]
        number = terms.first_way + below(cursor, terms.end_way - terms.first_way)
        period = max(period - below(cursor, 3), 0)
    else:
        number = NOWHERE
    wish(floor, number, period, quantity)


@inlined
def _grant(floor: Floor, number: int, period: int, more: float, links: int) -> bool:
    """Change a run, and cut runs back until all fits. Returns whether it does."""
    cursor, way, made = floor.cursor[0], floor.ways[number], floor.made[number, period]
    quantity = made + more
    if more > 0:
        lack = floor.blocks[way.block].min_lot - floor.block_days[way.block, period].output
        quantity = min(max(quantity, made + lack), floor.largest[number, period])
    changed, day, pushy = number, period, chance(cursor) < 0.6
    for cut in range(CUTS + 1):
        if cursor.changes == len(floor.changes):
            break
        change = floor.changes[cursor.changes]
        change.way, change.period, change.quantity = changed, day, floor.made[changed, day]
        cursor.changes += 1
        put(floor, changed, day, quantity if quantity >= SMALLEST_RUN else 0.0)
        if more < 0:
            return True
        over, component = _overuse(floor, way, period)
        if over == 0:
            return True
        changed, day = number, period
        if pushy and cut < CUTS - 2:
            changed, day = _rival(floor, number, period, component)
        quantity = max(_cut_back(floor, changed, day, over, component), 0.0)
        if cursor.wishes < links:
            _rehouse(floor, changed, day, floor.made[changed, day] - quantity)
    return False


@inlined
def _move(floor: Floor) -> bool:
    """Grant the wishes. Returns whether the plan has changed, and is still sound."""
    cursor = floor.cursor[0]
    cursor.changes, cursor.cost = 0, 0.0
    granted, links = 0, cursor.wishes + LINKS
    while granted < cursor.wishes:
        step = floor.wishes[granted]
        granted += 1
        if not _grant(floor, step.way, step.period, step.quantity, links):
            return False
    for position in range(cursor.changes):
        change = floor.changes[position]
        if below_min_lot(floor, floor.ways[change.way].block, change.period):
            return False
    return cursor.changes > 0


@inlined
def _gain(floor: Floor, shop: Shop, shortage_cost: float) -> float:
    gain = -floor.cursor[0].cost
    for position in range(floor.cursor[0].changes):
        number = floor.ways[floor.changes[position].way].product
        product = floor.products[number]
        if not product.touched:
            product.touched = 1
            product.new_short, product.new_margin = trade(shop, number, floor.output[number])
            gain += product.new_margin - product.margin
            if abs(product.new_short - product.short) > ROUNDING:
                gain -= shortage_cost * (product.new_short - product.short)
    return gain


@inlined
def _conclude(floor: Floor, keep: bool) -> None:
    for position in range(floor.cursor[0].changes - 1, -1, -1):
        change = floor.changes[position]
        product = floor.products[floor.ways[change.way].product]
        product.touched = 0
        if keep:
            product.short, product.margin = product.new_short, product.new_margin
        else:
            put(floor, change.way, change.period, change.quantity)


@compiled
def walk(floor: Floor, shop: Shop, stroll: Stroll) -> None:
    cursor, heat = floor.cursor[0], stroll.heat
    for _ in range(stroll.moves):
        number = stroll.products[below(cursor, len(stroll.products))]
        propose(floor, number, stroll.start + below(cursor, stroll.end - stroll.start))
        keep = _move(floor)
        if keep:
            loss_allowed = -heat * floor.products[number].stake * log(1 - chance(cursor))
            keep = _gain(floor, shop, stroll.urgency / heat**2) >= -loss_allowed
        _conclude(floor, keep)
        heat *= stroll.cooling


@compiled
def book(floor: Floor, shop: Shop, made: Any) -> tuple[bool, float]:
    """Enter runs on an empty floor. Returns whether they are sound, and what they cost."""
    floor.cursor[0].cost, sound = 0.0, True
    for period in range(made.shape[1]):
        for way in range(len(made)):
            if made[way, period] > 0:
                put(floor, way, period, made[way, period])
        for line in range(len(floor.capacity)):
            sound &= overtime(floor, line, period) == 0
        for block in range(len(floor.blocks)):
            sound &= not below_min_lot(floor, block, period)
    for component in range(len(floor.use)):
        sound &= lacking(floor, component) == 0
    for number in range(len(floor.products)):
        product = floor.products[number]
        product.short, product.margin = trade(shop, number, floor.output[number])
    return sound, floor.cursor[0].cost
