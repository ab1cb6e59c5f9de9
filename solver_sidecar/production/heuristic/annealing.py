"""Simulated annealing on setups and quantities, then large neighbourhood search by re-annealing.

In: a request and feasible runs. Out: better runs, in a `SolutionPool` that all threads share.

The whole plan is annealed first. After that a subproblem, a few products over a few periods, is
reheated and cooled while the rest is fixed, and kept if the plan gains. The moves are in `kernel/`.
"""

import threading
from collections.abc import Callable
from math import exp, log
from typing import Any, NamedTuple, TypeVar

import numpy as np

from solver_sidecar.production.heuristic.kernel.anneal import AnnealingSchedule, anneal, load_plan
from solver_sidecar.production.heuristic.kernel.evaluate import StockState, evaluate
from solver_sidecar.production.heuristic.kernel.state import PlanState
from solver_sidecar.production.heuristic.tables import Tables
from solver_sidecar.production.params import PARAMS
from solver_sidecar.production.schema import ProductionPlan, ProductionRequest, Run
from solver_sidecar.solving.arrays import FloatArray, IntArray
from solver_sidecar.solving.deadline import Deadline

State = TypeVar("State", PlanState, StockState)
Subproblem = tuple[IntArray, int, int]  # Products, and a half-open range of periods.


class Solution(NamedTuple):
    """The kernel's penalised profit, and the quantities by routing and period."""

    value: float
    made: FloatArray


class SolutionPool:
    """Keeps the annealers' best solution. Creating one compiles the kernel, or loads it."""

    def __init__(self, request: ProductionRequest, runs: list[Run]) -> None:
        self._tables = tables = Tables(request)
        self._lock = threading.Lock()
        self._evaluator = Annealer(tables, self, 0)
        self.best = self._known = Solution(-np.inf, tables.made([]))
        self.offer_runs([])
        self.offer_runs(runs)
        self._evaluator.anneal((tables.makeable, 0, 1), 0, 1.0, 1.0)

    def offer(self, solution: Solution | None) -> None:
        with self._lock:
            if solution and solution.value - 1e-9 * abs(solution.value) > self.best.value:
                self.best = solution

    def offer_runs(self, runs: list[Run]) -> None:
        """Offer runs from outside the annealers. `new_plan` does not hand them back."""
        solution = self._evaluator.load(self._tables.made(runs))
        self.offer(solution)
        if self.best is solution:
            self._known = solution

    def new_plan(self) -> ProductionPlan | None:
        """The best solution, unless the caller has it already."""
        if self.best is self._known:
            return None
        self._known = self.best
        return self._evaluator.plan(self._known.made)

    def annealer(self, thread: int) -> "Annealer":
        return Annealer(self._tables, self, thread + 1)


class Annealer:
    """Writes to its own copy of the kernel's arrays, so each thread needs one."""

    def __init__(self, tables: Tables, pool: SolutionPool, seed: int) -> None:
        self._tables, self._pool = tables, pool
        self._state, self._stock = _copy(tables.state), _copy(tables.stock)
        self._rng = np.random.default_rng([tables.request.options.seed, seed])
        self._state.rng["seed"] = self._rng.integers(2**62)
        products = self._state.products
        self._max_value = float((products["temperature_scale"] / products["mean_demand"]).max())
        self._first, self._end = tables.request.frozen.periods, tables.request.periods

    def load(self, made: FloatArray) -> Solution | None:
        """Make these runs the current plan. Returns them with their value, if they are feasible."""
        state = self._state
        for table in (state.made, state.output, state.time, state.block_days, state.use):
            table.fill(0)
        feasible, cost = load_plan(state, self._stock, made)
        shortage, margin = (float(state.products[name].sum()) for name in ("shortage", "margin"))
        value = margin - cost - PARAMS.final_shortage_penalty * self._max_value * shortage
        return Solution(value, made) if feasible else None

    def plan(self, made: FloatArray) -> ProductionPlan:
        """These runs, with the sales that the kernel simulates for them."""
        self.load(made)
        sales, stock = [], self._stock
        for number, output in enumerate(self._state.output):
            evaluate(stock, number, output)
            sales += self._tables.sales(number, stock.sales[: stock.totals["sales"][0]])
        return ProductionPlan(self._tables.runs(made), sales)

    def anneal_plan(self, moves: int, deadline: Deadline, stop: Callable[[], bool]) -> None:
        """Cool the whole plan, by the deadline or in so many moves for each product and period."""
        self.load(self._pool.best.made)
        whole = (self._tables.makeable, self._first, self._end)
        moves *= len(self._tables.makeable) * (self._end - self._first)
        batch = min(PARAMS.max_moves_per_call, moves // 50)
        seconds, done, progress = max(deadline.remaining, 1e-9), 0, 0.0
        while progress < 1 and not stop():
            self.anneal(whole, batch, _temperature(progress), _temperature(progress))
            done += batch
            progress = max(done / moves, 1 - deadline.remaining / seconds)
        self.anneal(whole, batch, PARAMS.end_temperature, PARAMS.end_temperature)
        self._pool.offer(self.load(self._state.made.copy()))

    def reanneal_subproblem(self) -> None:
        start = self._pool.best.made
        self.load(start)
        products, first, end = subproblem = self._random_subproblem()
        moves = PARAMS.subproblem_moves * len(products) * (end - first)
        moves = min(moves, PARAMS.max_subproblem_moves)
        low, high = PARAMS.reheat_temperatures
        reheat = exp(self._rng.uniform(log(low), log(high)))
        quench, share = PARAMS.quench_temperature, 2 * PARAMS.quench_share
        self.anneal(subproblem, int(moves * (1 - share)), reheat, quench)
        self.anneal(subproblem, int(moves * share), quench, PARAMS.end_temperature)
        # Another thread may have improved other runs meanwhile.
        made = np.where(self._state.made != start, self._state.made, self._pool.best.made)
        self._pool.offer(self.load(made))

    def anneal(
        self, subproblem: Subproblem, moves: int, temperature: float, last_temperature: float
    ) -> None:
        cooling = (last_temperature / temperature) ** (1 / max(moves, 1))
        penalty = PARAMS.start_shortage_penalty * PARAMS.start_temperature**2 * self._max_value
        schedule = AnnealingSchedule(*subproblem, moves, temperature, cooling, penalty)
        anneal(self._state, self._stock, schedule)

    def _random_subproblem(self) -> Subproblem:
        """One product over many periods, or a few of one block or line over fewer."""
        rng, routings, makeable = self._rng, self._state.routings, self._tables.makeable
        product = rng.choice(makeable)
        routing, kind = rng.choice(routings[routings["product"] == product]), rng.random()
        if kind < 0.4:
            products, span = np.array([product]), int(rng.integers(5, 15))
        else:
            key = "block" if kind < 0.75 and routing["block"] else "line"
            others = np.intersect1d(routings["product"][routings[key] == routing[key]], makeable)
            products = np.union1d(rng.permutation(others)[: rng.integers(2, 9)], [product])
            span = int(rng.integers(3, 9))
        first = int(rng.integers(self._first - span + 2, self._end))
        return products, max(first, self._first), min(first + span, self._end)


def _temperature(progress: float) -> float:
    levels = (PARAMS.start_temperature, PARAMS.quench_temperature, PARAMS.end_temperature)
    return exp(np.interp(progress, (0, 1 - PARAMS.quench_share, 1), np.log(levels)))


def _copy(state: State) -> State:
    fields: list[Any] = [np.copy(each) if isinstance(each, np.ndarray) else each for each in state]
    return type(state)(*fields)
