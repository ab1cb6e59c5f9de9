"""The production MIP: setups and quantities first, then sales in each scenario.

It solves small plants, and is the reference for the faster forms that solve large ones.
"""

from collections import defaultdict
from typing import Any

import pyomo.environ as pyo

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.production import goods, plant
from solver_sidecar.production.sales_model import Output, SalesModel
from solver_sidecar.production.schema import Product, ProductionPlan, ProductionRequest, Run


class ProductionModel:
    def __init__(self, request: ProductionRequest) -> None:
        self._request = request
        self._products = {product.id: product for product in request.products}
        self._units = {product.id: goods.unit(request, product) for product in request.products}
        self._blocks = plant.block_terms(request)
        self._most = plant.largest_runs(request)
        self._batch = {
            (line, product, period): batch
            for line, product, period in self._most
            if (batch := self._products[product].lines[line].batch)
        }
        self._in_block = defaultdict(list)
        for line, product_id, period in self._most:
            block = self._products[product_id].block
            if (line, block) in self._blocks:
                self._in_block[line, block, period].append((line, product_id, period))

        self.mip = pyo.ConcreteModel()
        self.mip.make = pyo.Var(list(self._most), domain=pyo.NonNegativeReals)
        self.mip.setup = pyo.Var(list(self._most), domain=pyo.Binary)
        self.mip.block_setup = pyo.Var(list(self._in_block), domain=pyo.Binary)
        self.mip.batches = pyo.Var(list(self._batch), domain=pyo.NonNegativeIntegers)
        self._make_only_after_setup()
        self._count_batches()
        self._set_up_blocks()
        self._stay_within_capacity()
        self._stay_within_components()
        self._sales = [model for product in request.products for model in self._add_sales(product)]

    def _make_only_after_setup(self) -> None:
        """make ≤ largest run × setup."""
        mip = self.mip
        mip.after_setup = pyo.ConstraintList()
        for run, most in self._most.items():
            mip.after_setup.add(mip.make[run] <= most / self._units[run[1]] * mip.setup[run])

    def _count_batches(self) -> None:
        """make ≤ batch × batches."""
        mip = self.mip
        mip.in_batches = pyo.ConstraintList()
        for run, batches in mip.batches.items():
            batches.setub(goods.batches(self._most[run], self._batch[run]))
            mip.in_batches.add(mip.make[run] <= self._batch[run] / self._units[run[1]] * batches)

    def _set_up_blocks(self) -> None:
        """setup ≤ block_setup, and a block's output ≥ min_lot × block_setup."""
        mip = self.mip
        mip.blocks = pyo.ConstraintList()
        for (line, block, period), runs in self._in_block.items():
            block_setup = mip.block_setup[line, block, period]
            for run in runs:
                mip.blocks.add(self.mip.setup[run] <= block_setup)
            if min_lot := self._blocks[line, block].min_lot:
                unit = min(self._units[product] for _, product, _ in runs)
                output = sum(self._make(run) for run in runs)
                mip.blocks.add(output / unit >= min_lot / unit * block_setup)

    def _stay_within_capacity(self) -> None:
        """Setup times + unit_time × make ≤ capacity, on each line in each period."""
        times = defaultdict(list)
        for run in self._most:
            line, product, period = run
            terms = self._products[product].lines[line]
            time = terms.setup_time * self.mip.setup[run] + terms.unit_time * self._timed(run)
            times[line, period].append(time)
        for (line, block, period), block_setup in self.mip.block_setup.items():
            times[line, period].append(self._blocks[line, block].setup_time * block_setup)
        capacity = {line.id: line.capacity for line in self._request.lines}
        self.mip.capacity = pyo.ConstraintList()
        for line, period in dict.fromkeys((line, period) for line, _, period in self._most):
            self.mip.capacity.add(sum(times[line, period]) <= capacity[line][period - 1])

    def _stay_within_components(self) -> None:
        """A period's use ≤ what it draws from intakes, and Σ over periods of draw ≤ the intake."""
        mip = self.mip
        mip.draw = pyo.VarList(domain=pyo.NonNegativeReals)
        mip.components = pyo.ConstraintList()
        for component in self._request.components:
            use, drawn = defaultdict(list), defaultdict(list)
            for run in self._most:
                if quantity := self._products[run[1]].components.get(component.id):
                    use[run[2]].append(quantity * self._make(run))
            for intake in plant.intakes(self._request, component):
                shares = {p: mip.draw.add() for p in use if intake.first <= p <= intake.last}
                for period, draw in shares.items():
                    drawn[period].append(draw)
                if shares:
                    mip.components.add(sum(shares.values()) <= intake.quantity)
            for period, quantities in use.items():
                mip.components.add(sum(quantities) <= sum(drawn[period]))

    def _add_sales(self, product: Product) -> list[SalesModel]:
        outputs = {}
        for period in range(1, self._request.periods + 1):
            runs = [(line, product.id, period) for line in product.lines]
            if runs := [run for run in runs if run in self._most]:
                outputs[period, product.initial_age] = Output(
                    quantity=sum(self.mip.make[run] for run in runs),
                    setups=sum(self.mip.setup[run] for run in runs),
                    most=sum(self._most[run] for run in runs) / self._units[product.id],
                )
        arrivals = goods.arrivals(self._request, product)
        return [
            SalesModel(self.mip, self._request, product, scenario, arrivals, outputs)
            for scenario in range(len(self._request.scenarios))
        ]

    def _make(self, run: tuple[str, str, int]) -> Any:
        return self._units[run[1]] * self.mip.make[run]

    def _timed(self, run: tuple[str, str, int]) -> Any:
        """The quantity whose time a run takes: a partly filled batch takes that of a full one."""
        if not (batch := self._batch.get(run)):
            return self._make(run)
        return batch * self.mip.batches[run]

    def profit(self) -> Any:
        """Expected margin on sales − production and setup costs."""
        costs = [plant.cost(self._request, self._request.frozen.runs)]
        for run in self._most:
            terms = self._products[run[1]].lines[run[0]]
            costs.append(terms.unit_cost * self._make(run) + terms.setup_cost * self.mip.setup[run])
        for (line, block, _), block_setup in self.mip.block_setup.items():
            costs.append(self._blocks[line, block].setup_cost * block_setup)
        chance = goods.probabilities(self._request)
        margins = (chance[sales.scenario] * sales.margin() for sales in self._sales)
        return pyo.quicksum(margins) - pyo.quicksum(costs)

    def firm_served(self) -> Any:
        """The expected quantity delivered of the firm demand that comes before profit."""
        chance = goods.probabilities(self._request)
        return pyo.quicksum(chance[sales.scenario] * sales.firm_served() for sales in self._sales)

    def start_from(self, plan: ProductionPlan) -> None:
        made = {(run.line, run.product, run.period): run.quantity for run in plan.runs}
        for run, batches in self.mip.batches.items():
            batches.value = min(goods.batches(made.get(run, 0), self._batch[run]), batches.ub)
        for run, setup in self.mip.setup.items():
            setup.value = int(run in made)
        for block, runs in self._in_block.items():
            self.mip.block_setup[block].value = int(not made.keys().isdisjoint(runs))
        for sales in self._sales:
            sales.start_from(plan.sales)

    def solution(self) -> ProductionPlan:
        """The runs and sales as the solver left them."""
        runs = [
            Run(*run, quantity)
            for run in self._most
            if (quantity := self._made(run)) >= ZERO_TOLERANCE and self.mip.setup[run].value > 0.5
        ]
        return ProductionPlan(runs, [sale for sales in self._sales for sale in sales.solution()])

    def _made(self, run: tuple[str, str, int]) -> float:
        quantity = self._units[run[1]] * self.mip.make[run].value
        if run in self._batch:  # The solver's tolerance must not begin another batch.
            return min(quantity, self._batch[run] * round(self.mip.batches[run].value))
        return quantity
