"""Simulates order entry for one product, on many streams of order lines at once.

In: the tranches of free goods, the lots that may still change, and the lines. Out: the mean margin.

The innermost loops run over the streams without a branch, so that they compile to vector code.
"""

import math
from typing import NamedTuple

import numpy as np

from solver_sidecar.solving.arrays import FloatArray, RecordArray
from solver_sidecar.solving.jit import compiled, inlined, record_dtype

# Lines come in the order in which they are placed, and tranches oldest first.
# A line has the ranges of the tranches that may serve it, and of the lots that it may raise.
LINE = record_dtype(
    "", "placed due divisible freshest_first blocked_by_younger first last first_lot last_lot"
)
TRANCHE = record_dtype(
    "given holding keeps waste_cost leftover_cost end_value end_share",
    "vintage available promisable",
)
LOT = record_dtype("unit_cost setup_cost step total_yield", "decided running")
UNFIT = -1.0  # The price of a tranche that cannot serve a line.
TOLERANCE = 1e-7
# The rows of `State.work`. The last three are kept only when recording.
NEED, MARGIN, SCRATCH, AGE_LIMIT, END_VALUE, RECOURSE_COST, SALES, REVENUE, SERVED = range(9)


class Market(NamedTuple):
    lines: RecordArray
    tranches: RecordArray
    lots: RecordArray
    sizes: FloatArray  # By line and stream.
    prices: FloatArray  # By line and tranche.
    acceptance: FloatArray  # Likewise.
    can_raise: FloatArray  # By line and lot.
    yields: FloatArray  # By lot and tranche.
    weights: FloatArray  # Likewise: how much of a surprise in its stock the lot makes up for.


class State(NamedTuple):
    stock: FloatArray  # By tranche and stream.
    added: FloatArray  # By lot and stream: the recourse.
    work: FloatArray
    sold: FloatArray  # By line and tranche: the mean.
    counted: FloatArray  # By tranche: the mean end stock.
    planned: FloatArray  # By tranche.

    @classmethod
    def of(cls, market: Market) -> "State":
        tranches, (lines, streams) = len(market.tranches), market.sizes.shape
        stock, added = np.zeros((tranches, streams)), np.zeros((len(market.lots), streams))
        work, sold = np.zeros((SERVED + 1, streams)), np.zeros((lines, tranches))
        return cls(stock, added, work, sold, np.zeros(tranches), np.zeros(tranches))


@compiled
def simulate(
    market: Market,
    state: State,
    quantities: FloatArray,
    room: FloatArray,
    share: FloatArray,
    end_limit: float,
    record: bool,
) -> float:
    """Before the planned lots' own costs. Minus infinity if they fall short of other claims."""
    lines, lots, stock, work = market.lines, market.lots, state.stock, state.work
    for row in range(len(work)):
        _fill(work[row], 0.0)
    for lot in range(len(lots)):
        _fill(state.added[lot], 0.0)
    for tranche in range(len(stock)):
        free = market.tranches[tranche].given
        for lot in range(len(lots)):
            free += market.yields[lot, tranche] * quantities[lot]
        if free < -1e3 * TOLERANCE:
            return -np.inf
        state.planned[tranche] = free if free > TOLERANCE else 0.0
        _fill(stock[tranche], state.planned[tranche])
    period = 1  # What is decided in period 1 is made as planned.
    for line in range(len(lines)):
        while period < lines[line].placed:
            period += 1
            for lot in range(len(lots)):
                if lots[lot].decided == period and quantities[lot]:
                    headroom = share[lot] * max(room[lot] - quantities[lot], 0.0)
                    _correct(market, state, lot, quantities[lot], headroom)
        _serve(market, state, line, record)
        for is_new in (False, True):
            for lot in range(lines[line].last_lot, lines[line].first_lot - 1, -1):
                if market.can_raise[line, lot]:
                    is_open = quantities[lot] > 0 or lots[lot].running > 0
                    headroom = share[lot] * (room[lot] - quantities[lot])
                    _supply(market, state, line, lot, headroom, is_open, is_new, record)
        for stream in range(work.shape[1] if record else 0):
            missed = work[NEED, stream] / (market.sizes[line, stream] + TOLERANCE)
            work[SERVED, stream] += (1 - missed) * (market.sizes[line, stream] > 0)
    _close(market, state, end_limit, record)
    return _mean(work[MARGIN])


@inlined
def _correct(market: Market, state: State, lot: int, planned: float, headroom: float) -> None:
    """A later plan sees the stock as it has turned out, and makes more or less."""
    stock, change, own = state.stock, state.work[SCRATCH], market.lots[lot]
    _fill(change, 0.0)
    for tranche in range(len(stock)):
        weight = market.weights[lot, tranche]
        if weight and state.planned[tranche]:
            expected = _mean(stock[tranche])
            for stream in range(len(change)):
                change[stream] += weight * (expected - stock[tranche, stream])
    added, step = state.added[lot], own.step
    for stream in range(len(change)):
        change[stream] = max(min(change[stream], headroom - added[stream]), -planned)
    for tranche in range(len(stock)):
        each, free = market.yields[lot, tranche], stock[tranche]
        for stream in range(len(change) if each else 0):
            change[stream] = max(change[stream], -free[stream] / each)
    for stream in range(len(change) if step else 0):
        change[stream] = np.trunc(change[stream] / step) * step
    for tranche in range(len(stock)):
        if market.yields[lot, tranche]:
            _add(stock[tranche], change, market.yields[lot, tranche])
    _add(added, change, 1.0)
    _add(state.work[RECOURSE_COST], change, own.unit_cost)


@inlined
def _serve(market: Market, state: State, line: int, record: bool) -> None:
    """A line takes the first tranche, by the lot choice, that has all of it."""
    own, size, work = market.lines[line], market.sizes[line], state.work
    need, taken, room, margin = work[NEED], work[SCRATCH], work[AGE_LIMIT], work[MARGIN]
    for stream in range(len(need)):
        need[stream] = size[stream]
    vintage = math.inf
    for position in range(own.last - own.first + 1):
        tranche = own.last - position if own.freshest_first else own.first + position
        goods, price = market.tranches[tranche], market.prices[line, tranche]
        if price == UNFIT or not state.planned[tranche] or goods.promisable > own.placed:
            continue
        free = state.stock[tranche]
        kept, net = _after_storage(market, line, tranche)
        used = 1 / kept
        if not own.divisible:
            for stream in range(len(need)):
                fits = free[stream] * kept + TOLERANCE >= need[stream]
                taken[stream] = need[stream] if fits else 0.0
        else:
            if goods.vintage != vintage:
                vintage, share = goods.vintage, market.acceptance[line, tranche]
                for stream in range(len(need)):
                    room[stream] = size[stream] * share
            for stream in range(len(need)):
                taken[stream] = max(min(need[stream], free[stream] * kept, room[stream]), 0.0)
                room[stream] -= taken[stream]
        for stream in range(len(need)):
            free[stream] -= taken[stream] * used
            need[stream] -= taken[stream]
            margin[stream] += taken[stream] * net
        if record:
            state.sold[line, tranche] += _mean(taken)
            _add(work[SALES], taken, 1.0)
            _add(work[REVENUE], taken, price)
        for stream in range(len(need) if own.blocked_by_younger else 0):
            if free[stream] > TOLERANCE:  # Shoppers do not reach the older goods behind it.
                work[SERVED, stream] -= record * need[stream] / (size[stream] + TOLERANCE)
                need[stream] = 0.0


@inlined
def _supply(
    market: Market,
    state: State,
    line: int,
    lot: int,
    headroom: float,
    is_open: bool,
    is_new: bool,
    record: bool,
) -> None:
    """Capable-to-promise: raise a lot, or open it, for a line that no tranche has served."""
    own, work, added = market.lots[lot], state.work, state.added[lot]
    if headroom <= 0 or (is_open and is_new):
        return
    for tranche in range(market.lines[line].first, market.lines[line].last + 1):
        each, price = market.yields[lot, tranche], market.prices[line, tranche]
        if not each or price == UNFIT:
            continue
        kept, net = _after_storage(market, line, tranche)
        for stream in range(len(added)):
            need = work[NEED, stream]
            if need <= 0 or is_new == (is_open or added[stream] > 0):
                continue
            more = max(need / kept - state.stock[tranche, stream], 0.0) / each
            more = np.ceil(more / own.step) * own.step if own.step else more
            setup = own.setup_cost * is_new
            pays = need * price >= more * own.unit_cost * each / own.total_yield + setup
            if pays and added[stream] + more <= headroom:
                for other in range(len(state.stock)):
                    if market.yields[lot, other]:
                        state.stock[other, stream] += more * market.yields[lot, other]
                        state.planned[other] = max(state.planned[other], TOLERANCE)
                state.stock[tranche, stream] -= need / kept
                added[stream] += more
                work[NEED, stream] = 0.0
                work[MARGIN, stream] += need * net
                work[RECOURSE_COST, stream] += more * own.unit_cost + setup
                if record:
                    state.sold[line, tranche] += need / len(added)
                    work[SALES, stream] += need
                    work[REVENUE, stream] += need * price


@inlined
def _close(market: Market, state: State, end_limit: float, record: bool) -> None:
    """What is left is wasted, or else has an end value, the freshest first."""
    work = state.work
    room, counted = work[AGE_LIMIT], work[SCRATCH]
    _fill(room, end_limit)
    for tranche in range(len(state.stock) - 1, -1, -1):
        goods, left = market.tranches[tranche], state.stock[tranche]
        if state.planned[tranche]:
            _add(work[MARGIN], left, -goods.leftover_cost)
        if state.planned[tranche] and goods.end_value:
            for stream in range(len(room)):
                counted[stream] = max(min(left[stream] * goods.end_share, room[stream]), 0.0)
                room[stream] -= counted[stream]
            _add(work[END_VALUE], counted, goods.end_value)
            if record:
                state.counted[tranche] = _mean(counted)
    _add(work[MARGIN], work[END_VALUE], 1.0)
    _add(work[MARGIN], work[RECOURSE_COST], -1.0)


@inlined
def _after_storage(market: Market, line: int, tranche: int) -> tuple[float, float]:
    """The share of the goods that lasts until the line is due, and its price net of storing."""
    goods = market.tranches[tranche]
    periods = market.lines[line].due - goods.available
    kept = max(goods.keeps**periods, TOLERANCE) if goods.keeps < 1 else 1.0
    storage = goods.holding * periods + goods.waste_cost * (1 / kept - 1)
    return kept, market.prices[line, tranche] - storage


@inlined
def _fill(values: FloatArray, value: float) -> None:
    for index in range(len(values)):
        values[index] = value


@inlined
def _add(values: FloatArray, more: FloatArray, factor: float) -> None:
    for index in range(len(values)):
        values[index] += more[index] * factor


@inlined
def _mean(values: FloatArray) -> float:
    total = 0.0
    for index in range(len(values)):
        total += values[index]
    return total / len(values)


def compile_kernels() -> None:
    lines, tranches, lots = (np.zeros(0, dtype) for dtype in (LINE, TRANCHE, LOT))
    table, by_lot = np.zeros((0, 1)), np.zeros(0)
    market = Market(lines, tranches, lots, table, table, table, table, table, table)
    simulate(market, State.of(market), by_lot, by_lot, by_lot, 0.0, False)
