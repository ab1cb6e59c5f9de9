"""Converts a request to the kernel's arrays, and the kernel's results back to runs and sales."""

from collections.abc import Iterable

import numpy as np

from solver_sidecar.production import goods, plant
from solver_sidecar.production.heuristic.kernel import evaluate, state
from solver_sidecar.production.lots import Lot, lots_of
from solver_sidecar.production.params import PARAMS
from solver_sidecar.production.schema import Product, ProductionRequest, Run, Sale
from solver_sidecar.solving.arrays import FloatArray, RecordArray


class Tables:
    def __init__(self, request: ProductionRequest) -> None:
        self.request = request
        products = request.products
        self.routings = [(line, product.id) for product in products for line in product.lines]
        self._routing_number = {routing: number for number, routing in enumerate(self.routings)}
        largest = plant.largest_runs(request)
        self._largest = self.made(Run(*slot, upper) for slot, upper in largest.items())
        made_in: dict[str, set[int]] = {product.id: set() for product in products}
        for _, product_id, period in largest:
            made_in[product_id].add(period)
        self._lots = [
            lots_of(request, each, goods.arrivals(request, each), made_in[each.id])
            for each in products
        ]
        self._positions = [
            sorted(range(len(each.firm_demand)), key=lambda n: each.firm_demand[n].period)
            for each in products
        ]
        """For each product, where its orders stand in the request."""
        self.makeable = np.flatnonzero([bool(made_in[product.id]) for product in products])
        self.stock = self._stock_state()
        self.state = self._plan_state()

    def made(self, runs: Iterable[Run]) -> FloatArray:
        """Quantities by routing and period."""
        made = np.zeros((len(self.routings), self.request.periods))
        for run in runs:
            made[self._routing_number[run.line, run.product], run.period - 1] = run.quantity
        return made

    def runs(self, made: FloatArray) -> list[Run]:
        return [
            Run(*self.routings[routing], period + 1, float(made[routing, period]))
            for routing, period in np.argwhere(made).tolist()
        ]

    def sales(self, number: int, rows: RecordArray) -> list[Sale]:
        """A product's sales from the kernel's rows, in which scenario −1 marks a discarded one."""
        row, sales = self.stock.products[number], []
        first_lot, first_order = int(row["first_lot"]), int(row["first_order"])
        product_id, positions = self.request.products[number].id, self._positions[number]
        for quantity, scenario, day, lot, order in rows[rows["scenario"] >= 0].tolist():
            age = day + 1 - self._lots[number][lot - first_lot].vintage
            firm = None if order == evaluate.SHOPPERS else positions[order - first_order]
            sales.append(Sale(product_id, scenario, day + 1, age, quantity, firm))
        return sales

    def _stock_state(self) -> evaluate.StockState:
        request, products = self.request, self.request.products
        lots = [lot for own in self._lots for lot in own]
        max_lots = max(len(own) for own in self._lots)
        max_orders = max(len(product.firm_demand) for product in products)
        days = _days(lots)
        scenarios = range(len(request.scenarios))
        demand = [[goods.demand(request, each, n) for n in scenarios] for each in products]
        max_sales = 2 * len(scenarios) * max_lots * (days.shape[1] + max_orders)
        return evaluate.StockState(
            freshest_first=request.picking == "freshest_first",
            weights=np.array(goods.probabilities(request)),
            products=self._stock_products(),
            demand=np.array(demand, float),
            lots=np.array([_lot_row(lot) for lot in lots], evaluate.LOT),
            days=days,
            subtypes=self._subtypes(),
            orders=self._orders(),
            reservations=np.zeros((max_orders, max_lots)),
            filled=np.zeros(max_lots, np.int64),
            on_hand=np.zeros(max_lots, np.int64),
            sales=np.zeros(max_sales + 1, evaluate.SALE),
            totals=np.zeros(1, evaluate.TOTALS),
        )

    def _stock_products(self) -> RecordArray:
        rows, lot, order = [], 0, 0
        for product, lots in zip(self.request.products, self._lots, strict=True):
            end_lot, end_order = lot + len(lots), order + len(product.firm_demand)
            money = (product.price, product.shortage_cost or 0, goods.end_stock_limit(product))
            rows.append((*money, product.shortage_cost is None, lot, end_lot, order, end_order))
            lot, order = end_lot, end_order
        return np.array(rows, evaluate.PRODUCT)

    def _subtypes(self) -> RecordArray:
        shares = [goods.shares(product) for product in self.request.products]
        owned = [(split, lot) for split, own in zip(shares, self._lots, strict=True) for lot in own]
        subtypes = np.zeros((len(owned), max(1, *map(len, shares))), evaluate.SUBTYPE)
        for number, (split, lot) in enumerate(owned):
            for position, (name, share) in enumerate(split.items()):
                subtypes[number, position] = (lot.scheduled.by_subtype[name], share, 0, 0)
        return subtypes

    def _orders(self) -> RecordArray:
        rows: list[tuple[float, int, int, int, int]] = []
        for product, positions in zip(self.request.products, self._positions, strict=True):
            subtypes: dict[str | None, int] = {s: n for n, s in enumerate(goods.shares(product))}
            own = []
            for firm in (product.firm_demand[position] for position in positions):
                oldest = product.usable_periods - 1
                oldest = oldest if firm.max_age is None else min(oldest, firm.max_age)
                subtype = subtypes.get(firm.subtype, evaluate.NO_SUBTYPE)
                own.append((firm.quantity, firm.period - 1, firm.period - 1 - oldest, subtype))
            strictest = sorted(range(len(own)), key=lambda n: (-own[n][2], -own[n][3]))
            rows += [(*row, len(rows) + n) for row, n in zip(own, strictest, strict=True)]
        return np.array(rows, evaluate.ORDER)

    def _plan_state(self) -> state.PlanState:
        request, periods = self.request, self.request.periods
        blocks, total_demand = plant.block_setups(request), self._total_demand()
        lines = {line.id: number for number, line in enumerate(request.lines)}
        block_numbers = {key: number for number, key in enumerate(blocks, 1)}
        routings = [
            (
                *(row.unit_time, row.batch or 0, row.unit_cost, row.setup_cost, row.setup_time),
                *(number, lines[line], block_numbers.get((line, product.block), 0)),
            )
            for number, product in enumerate(request.products)
            for line, row in product.lines.items()
        ]
        block_rows = [(row.setup_cost, row.setup_time, row.min_lot) for row in blocks.values()]
        receipts = [
            (receipt.quantity, number, receipt.first - 1, receipt.last - 1)
            for number, component in enumerate(request.components)
            for receipt in plant.component_receipts(request, component)
        ]
        recipes = [
            [p.components.get(c.id, 0) for c in request.components] for p in request.products
        ]
        return state.PlanState(
            products=self._plan_products(total_demand),
            routings=np.array(routings, state.ROUTING),
            blocks=np.array([(0, 0, 0), *block_rows], state.BLOCK),
            largest=self._largest,
            capacity=np.array([line.capacity for line in request.lines], float),
            recipes=np.array(recipes, float),
            receipts=np.array(receipts, state.RECEIPT),
            demand=total_demand,
            acceptance=np.array([_acceptance(product, periods) for product in request.products]),
            made=np.zeros_like(self._largest),
            output=np.zeros((len(request.products), periods)),
            time=np.zeros((len(lines), periods)),
            block_days=np.zeros((len(blocks) + 1, periods), state.BLOCK_DAY),
            use=np.zeros((len(request.components), periods)),
            unmet=np.zeros(periods),
            queue=np.zeros(PARAMS.max_changes_per_move, state.CHANGE),
            undo_log=np.zeros(PARAMS.max_changes_per_move, state.CHANGE),
            move=np.zeros(1, state.MOVE),
            rng=np.zeros(1, state.RNG),
            max_ejections=PARAMS.max_ejections,
            max_cuts=PARAMS.max_cuts,
            block_move_share=PARAMS.block_move_share,
        )

    def _total_demand(self) -> FloatArray:
        total_demand = self.stock.demand.copy()
        for number, product in enumerate(self.request.products):
            for firm in product.firm_demand:
                total_demand[number, :, firm.period - 1] += firm.quantity
        return total_demand

    def _plan_products(self, total_demand: FloatArray) -> RecordArray:
        rows, routing = [], 0
        for product, demand in zip(self.request.products, total_demand, strict=True):
            daily = demand.mean() + goods.end_stock_limit(product) / self.request.periods or 1.0
            setup = min((row.setup_cost for row in product.lines.values()), default=0)
            scale = daily * (product.price + (product.shortage_cost or 0) / 10) + setup or 1.0
            life = product.usable_periods - product.initial_age
            rows.append((daily, scale, 0, 0, 0, 0, routing, routing + len(product.lines), life, 0))
            routing += len(product.lines)
        return np.array(rows, state.PRODUCT)


def _lot_row(lot: Lot) -> tuple[float, ...]:
    days = (lot.period - 1, lot.vintage - 1, lot.last - 1)
    return (lot.scheduled.quantity, lot.end_value, 0, 0, 0, 0, *days, lot.made)


def _days(lots: list[Lot]) -> RecordArray:
    life = max((len(lot.acceptance) for lot in lots), default=1)
    days = np.zeros((len(lots), life), evaluate.DAY)
    for number, lot in enumerate(lots):
        rows = list(zip(lot.acceptance, lot.survival, lot.carrying_cost, strict=True))
        days[number, : len(rows)] = rows
    return days


def _acceptance(product: Product, periods: int) -> list[float]:
    ages = range(product.initial_age, product.initial_age + periods + 1)
    return [float(age < product.usable_periods and goods.acceptance(product, age)) for age in ages]
