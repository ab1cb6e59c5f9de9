"""Simulated annealing on setups and quantities: first the whole plan, then piece by piece.

A piece is a product, or a few of one block or line, over some periods. It is warmed and cooled
again while the rest stands, and kept if the plan gains. All threads work on one best draft.
"""

import threading
from collections.abc import Callable
from math import exp, log
from typing import Any, NamedTuple

import numpy as np

from solver_sidecar.production.kernel.shop import trade
from solver_sidecar.production.kernel.walk import Stroll, book, walk
from solver_sidecar.production.schema import ProductionPlan, ProductionRequest, Run
from solver_sidecar.production.tables import Tables
from solver_sidecar.solving.deadline import Deadline

# Heat is a share of a product's stake.
HOT, COLD, FROZEN = 0.1, 1e-3, 1e-5
QUENCH = 0.15
"""The share of a cooling that goes from `COLD` to `FROZEN`, where only quantities still move."""
REHEAT = (0.004, 0.06)
URGENCY_WHEN_HOT, URGENCY_OF_DRAFTS = 3.0, 10_000.0
"""What a unit of firm demand missed is taken to cost, as a multiple of the dearest unit."""

MOVES_IN_A_PIECE = 600
"""For each of its products and periods."""
MOST_MOVES_A_PIECE = 40_000
MOST_MOVES_A_CALL = 10_000

Piece = tuple[Any, int, int]
"""Products, and the periods from one up to another."""


class Draft(NamedTuple):
    """Runs, and what the kernel takes them to be worth."""

    worth: float
    made: Any


class Drafts:
    """Keeps the best draft. Making one compiles the kernel, or loads it."""

    def __init__(self, request: ProductionRequest, runs: list[Run]) -> None:
        self._tables = tables = Tables(request)
        self._lock = threading.Lock()
        self._desk = Annealer(tables, self, 0)
        self.best = self._told = Draft(-np.inf, tables.made([]))
        self.take_up([])
        self.take_up(runs)
        self._desk.walk((tables.makeable, 0, 1), 0, HOT, HOT)

    def offer(self, draft: Draft | None) -> None:
        with self._lock:
            if draft and draft.worth - 1e-9 * abs(draft.worth) > self.best.worth:
                self.best = draft

    def take_up(self, runs: list[Run]) -> None:
        draft = self._desk.draft(self._tables.made(runs))
        self.offer(draft)
        if self.best is draft:
            self._told = draft

    def news(self) -> ProductionPlan | None:
        """The best draft, unless it is known already."""
        if self.best is self._told:
            return None
        self._told = self.best
        return self._desk.plan(self._told.made)

    def annealer(self, thread: int) -> "Annealer":
        return Annealer(self._tables, self, thread + 1)


class Annealer:
    """Has tables of its own to write in, and so belongs to one thread."""

    def __init__(self, tables: Tables, drafts: Drafts, seed: int) -> None:
        self._tables, self._drafts = tables, drafts
        self._floor, self._shop = _own_copy(tables.floor), _own_copy(tables.shop)
        self._random = np.random.default_rng([tables.request.options.seed, seed])
        self._floor.cursor["dice"] = self._random.integers(2**62)
        self._dearest = float((self._floor.products["stake"] / self._floor.products["daily"]).max())
        self._first, self._end = tables.request.frozen.periods, tables.request.periods

    def draft(self, made: Any) -> Draft | None:
        """Take these runs up, and value them if they are sound."""
        floor = self._floor
        for table in (floor.made, floor.output, floor.time, floor.block_days, floor.use):
            table.fill(0)
        sound, cost = book(floor, self._shop, made)
        short, margin = (float(floor.products[name].sum()) for name in ("short", "margin"))
        worth = margin - cost - URGENCY_OF_DRAFTS * self._dearest * short
        return Draft(worth, made) if sound else None

    def plan(self, made: Any) -> ProductionPlan:
        """These runs, with the sales that the kernel would wish for."""
        self.draft(made)
        sales, shop = [], self._shop
        for number, output in enumerate(self._floor.output):
            trade(shop, number, output)
            sales += self._tables.sales(number, shop.sales[: shop.tally["sales"][0]])
        return ProductionPlan(self._tables.runs(made), sales)

    def cool_everything(self, moves: int, deadline: Deadline, stop: Callable[[], bool]) -> None:
        """Cool down by the deadline, or within so many moves for each product and period."""
        self.draft(self._drafts.best.made)
        everything = (self._tables.makeable, self._first, self._end)
        moves *= len(self._tables.makeable) * (self._end - self._first)
        batch = min(MOST_MOVES_A_CALL, moves // 50)
        seconds, done, progress = max(deadline.remaining, 1e-9), 0, 0.0
        while progress < 1 and not stop():
            self.walk(everything, batch, _heat(progress), _heat(progress))
            done += batch
            progress = max(done / moves, 1 - deadline.remaining / seconds)
        self.walk(everything, batch, FROZEN, FROZEN)
        self._drafts.offer(self.draft(self._floor.made.copy()))

    def rework_a_piece(self) -> None:
        start = self._drafts.best.made
        self.draft(start)
        products, first, end = piece = self._piece()
        moves = min(MOVES_IN_A_PIECE * len(products) * (end - first), MOST_MOVES_A_PIECE)
        heat = exp(self._random.uniform(log(REHEAT[0]), log(REHEAT[1])))
        self.walk(piece, int(moves * (1 - 2 * QUENCH)), heat, COLD)
        self.walk(piece, int(moves * 2 * QUENCH), COLD, FROZEN)
        # Another thread may have improved other runs meanwhile.
        made = np.where(self._floor.made != start, self._floor.made, self._drafts.best.made)
        self._drafts.offer(self.draft(made))

    def walk(self, piece: Piece, moves: int, heat: float, last_heat: float) -> None:
        cooling = (last_heat / heat) ** (1 / max(moves, 1))
        urgency = URGENCY_WHEN_HOT * HOT**2 * self._dearest
        walk(self._floor, self._shop, Stroll(*piece, moves, heat, cooling, urgency))

    def _piece(self) -> Piece:
        random, ways, makeable = self._random, self._floor.ways, self._tables.makeable
        product = random.choice(makeable)
        way, kind = random.choice(ways[ways["product"] == product]), random.random()
        if kind < 0.4:
            products, span = np.array([product]), int(random.integers(5, 15))
        else:
            shared = "block" if kind < 0.75 and way["block"] else "line"
            others = np.intersect1d(ways["product"][ways[shared] == way[shared]], makeable)
            products = np.union1d(random.permutation(others)[: random.integers(2, 9)], [product])
            span = int(random.integers(3, 9))
        first = int(random.integers(self._first - span + 2, self._end))
        return products, max(first, self._first), min(first + span, self._end)


def _heat(progress: float) -> float:
    return exp(np.interp(progress, (0, 1 - QUENCH, 1), np.log((HOT, COLD, FROZEN))))


def _own_copy(tables: Any) -> Any:
    return type(tables)(*(np.copy(t) if isinstance(t, np.ndarray) else t for t in tables))
