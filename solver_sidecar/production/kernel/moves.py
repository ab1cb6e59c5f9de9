"""Proposes a change to a plan, as wishes to add to some runs and take from others."""

from math import exp
from typing import Any

from solver_sidecar.production.kernel.floor import Floor, below, chance, timed
from solver_sidecar.solving.jit import inlined

RESIZE, TRANSFER, COVER, SHIFT, CLOSE, OPEN = range(6)
MOVES = (RESIZE,) * 4 + (TRANSFER,) * 4 + (COVER,) * 2 + (SHIFT,) * 4 + (CLOSE,) * 2 + (OPEN,) * 4
WHOLE_BLOCK = 0.06
"""The share of the moves on setups that are made for all products of a block at once."""
NOWHERE = -1


@inlined
def wish(floor: Floor, way: int, period: int, quantity: float) -> None:
    cursor = floor.cursor[0]
    if way != NOWHERE and quantity != 0 and cursor.wishes < len(floor.wishes):
        step = floor.wishes[cursor.wishes]
        step.way, step.period, step.quantity = way, period, quantity
        cursor.wishes += 1


@inlined
def next_run(floor: Floor, number: int, period: int, direction: int) -> tuple[int, int]:
    """The way and period of a product's nearest run from this period on, forwards or back."""
    product = floor.products[number]
    ways = product.end_way - product.first_way
    while 0 <= period < floor.made.shape[1]:
        if floor.output[number, period] > 0:
            way = product.first_way + below(floor.cursor[0], ways)
            while floor.made[way, period] == 0:
                way = way + 1 if way + 1 < product.end_way else product.first_way
            return way, period
        period += direction
    return NOWHERE, period


@inlined
def way_on(floor: Floor, number: int, line: int) -> int:
    product = floor.products[number]
    for way in range(product.first_way, product.end_way):
        if floor.ways[way].line == line:
            return way
    return NOWHERE


@inlined
def _cover(floor: Floor, product: int, scenario: int, made: int, start: int, end: int) -> float:
    """What goods made in one period can sell from `start` up to `end`, while the freshest."""
    quantity = 0.0
    for period in range(max(start, 0), min(end, made + floor.products[product].life)):
        quantity += floor.wanted[product, scenario, period] * floor.appeal[product, period - made]
    return quantity


@inlined
def _amount(floor: Floor, number: int, period: int) -> float:
    """More or less, on any scale from a crumb to a few days' demand; or up to a whole batch."""
    cursor, way, made = floor.cursor[0], floor.ways[number], floor.made[number, period]
    if way.batch > 0 and chance(cursor) < 0.4:
        return timed(way, made) + way.batch * (below(cursor, 3) - 1) - made
    size = floor.products[way.product].daily * exp(1 - 9 * chance(cursor) * chance(cursor) ** 0.5)
    return size if chance(cursor) < 0.5 else -size


@inlined
def _propose_for(
    floor: Floor, move: int, way: int, period: int, to_way: int, to_period: int, scenario: int
) -> None:
    """Where a setup comes, goes or shifts, the run before it gives up or takes over its demand."""
    cursor, product, made = floor.cursor[0], floor.ways[way].product, floor.made[way, period]
    before_way, before = next_run(floor, product, min(period, to_period) - 1, -1)
    after_way, after = next_run(floor, product, max(period, to_period) + 1, 1)
    start, end = (period, after)
    if move == SHIFT:
        start, end = min(period, to_period), max(period, to_period)
    elif chance(cursor) < 0.3:
        end = min(period + 1 + below(cursor, after + 1 - period), floor.made.shape[1])
    own = _cover(floor, product, scenario, start, start, end)
    handed = _cover(floor, product, scenario, before, start, end) * (before_way != NOWHERE)
    style = chance(cursor)
    more, others = 0.0, 0.0
    if move == RESIZE:
        more = _amount(floor, way, period)
    elif move == TRANSFER:
        more = _amount(floor, way, period)
        others = -max(more, -made)
    elif move == COVER:
        more = own - made
        others = -more * (style < 0.5)
    elif move == CLOSE:
        more = -made
        others = handed if style < 0.4 else made * min(1.0, 2 * chance(cursor)) * (style < 0.95)
    elif move == OPEN:
        more = own if style < 0.7 else (own + floor.products[product].daily) * chance(cursor)
        others = -(handed if style < 0.35 else more * (chance(cursor) < 0.8))
    else:
        later = (1.0 if to_period > period else -1.0) * (style < 0.7)
        more, others = -made, later * (handed if style < 0.35 else own)
    if move in (TRANSFER, COVER, CLOSE, OPEN) and chance(cursor) < (0.4 if move < SHIFT else 0.15):
        before_way, before = after_way, after
    if move == TRANSFER and chance(cursor) < 0.2:
        nearby = min(max(period + below(cursor, 9) - 4, 0), floor.made.shape[1] - 1)
        before_way, before = next_run(floor, product, nearby, -1)
    # What is taken away comes first, as it makes room.
    wish(floor, way, period, min(more, 0.0))
    wish(floor, before_way, before, others)
    wish(floor, way, period, max(more, 0.0))
    if move == SHIFT:
        wish(floor, to_way, to_period, max(made - own * later, 0.0))


@inlined
def propose(floor: Floor, number: int, period: int) -> None:
    """Wish for a change to a product, in or shortly before a period."""
    cursor, product = floor.cursor[0], floor.products[number]
    cursor.wishes = 0
    move = MOVES[below(cursor, len(MOVES))]
    way = to_way = product.first_way + below(cursor, product.end_way - product.first_way)
    if move != OPEN:
        way, period = next_run(floor, number, period, -1)
    if way == NOWHERE or floor.largest[way, period] == 0:
        return
    to_period = period
    if move == SHIFT:
        to_way = way if chance(cursor) < 0.5 else to_way
        to_period += int(7 * (chance(cursor) + chance(cursor)) / 2) - 3
        to_period += (1 - 2 * below(cursor, 2)) * (to_way == way and to_period == period)
        if not 0 <= to_period < floor.made.shape[1] or floor.largest[to_way, to_period] == 0:
            return
    scenario = below(cursor, floor.wanted.shape[1])
    block, to_line = floor.ways[way].block, floor.ways[to_way].line
    together = move >= SHIFT and block > 0 and chance(cursor) < WHOLE_BLOCK
    for each in range(0 if together else way, len(floor.ways) if together else way + 1):
        terms: Any = floor.ways[each]
        running = floor.made[each, period] > 0
        if each == way or (terms.block == block and running != (move == OPEN)):
            to_way = way_on(floor, terms.product, to_line)
            _propose_for(floor, move, each, period, to_way, to_period, scenario)
