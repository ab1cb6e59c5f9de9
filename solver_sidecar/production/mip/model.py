"""Two-stage stochastic lot sizing with block setups, as a Pyomo MIP.

In: a request. Out: the model, and the plan that its variables hold. This file has the first stage,
setups and quantities, and `sales_model` the second. The numbers are those of "Formulation" in
docs/models/production.md. The tests hold the faster forms to this one.
"""

from collections import defaultdict
from typing import Any

import pyomo.environ as pyo

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.production import goods, plant
from solver_sidecar.production.mip.sales_model import Output, SalesModel
from solver_sidecar.production.schema import Product, ProductionPlan, ProductionRequest, Run


class ProductionModel:
    def __init__(self, request: ProductionRequest) -> None:
        self._request = request
        self._products = {product.id: product for product in request.products}
        self._units = {product.id: goods.unit(request, product) for product in request.products}
        self._blocks = plant.block_setups(request)
        self._upper = plant.largest_runs(request)
        self._batch = {
            (line, product, period): batch
            for line, product, period in self._upper
            if (batch := self._products[product].lines[line].batch)
        }
        self._in_block = defaultdict(list)
        for line, product_id, period in self._upper:
            block = self._products[product_id].block
            if (line, block) in self._blocks:
                self._in_block[line, block, period].append((line, product_id, period))

        self.mip = pyo.ConcreteModel("production")
        self.mip.make = pyo.Var(list(self._upper), domain=pyo.NonNegativeReals)
        self.mip.setup = pyo.Var(list(self._upper), domain=pyo.Binary)
        self.mip.block_setup = pyo.Var(list(self._in_block), domain=pyo.Binary)
        self.mip.batches = pyo.Var(list(self._batch), domain=pyo.NonNegativeIntegers)
        self._make_only_after_setup()
        self._count_batches()
        self._set_up_blocks()
        self._make_minimum_lots()
        self._stay_within_capacity()
        self._stay_within_components()
        self._sales = [model for product in request.products for model in self._add_sales(product)]

    def _make_only_after_setup(self) -> None:
        """(1) make ≤ largest run × setup."""
        mip = self.mip
        mip.setup_forcing = pyo.Constraint(pyo.Any)
        for run, upper in self._upper.items():
            mip.setup_forcing[run] = mip.make[run] <= upper / self._units[run[1]] * mip.setup[run]

    def _count_batches(self) -> None:
        """(2) make ≤ batch × batches."""
        mip = self.mip
        mip.batch_count = pyo.Constraint(pyo.Any)
        for run, batches in mip.batches.items():
            batches.setub(goods.batches(self._upper[run], self._batch[run]))
            mip.batch_count[run] = mip.make[run] <= self._batch[run] / self._units[run[1]] * batches

    def _set_up_blocks(self) -> None:
        """(3) setup ≤ block_setup."""
        mip = self.mip
        mip.block_forcing = pyo.Constraint(pyo.Any)
        for block, runs in self._in_block.items():
            for run in runs:
                mip.block_forcing[run] = mip.setup[run] <= mip.block_setup[block]

    def _make_minimum_lots(self) -> None:
        """(4) A block's output ≥ min_lot × block_setup."""
        mip = self.mip
        mip.min_lot = pyo.Constraint(pyo.Any)
        for block, runs in self._in_block.items():
            if min_lot := self._blocks[block[:2]].min_lot:
                unit = min(self._units[product] for _, product, _ in runs)
                output = sum(self._make(run) for run in runs)
                mip.min_lot[block] = output / unit >= min_lot / unit * mip.block_setup[block]

    def _stay_within_capacity(self) -> None:
        """(5) Setup times + unit_time × make ≤ capacity. A partly filled batch counts as full."""
        mip, times = self.mip, defaultdict(list)
        for run in self._upper:
            line, product, period = run
            routing = self._products[product].lines[line]
            timed = self._batch[run] * mip.batches[run] if run in self._batch else self._make(run)
            work = routing.unit_time * timed
            times[line, period].append(routing.setup_time * mip.setup[run] + work)
        for (line, block, period), block_setup in mip.block_setup.items():
            times[line, period].append(self._blocks[line, block].setup_time * block_setup)
        capacity = plant.capacities(self._request)
        mip.capacity = pyo.Constraint(pyo.Any)
        for (line, period), used in times.items():
            mip.capacity[line, period] = sum(used) <= capacity[line, period]

    def _stay_within_components(self) -> None:
        """(6) A period's use ≤ its draws on receipts, and Σ over periods of draw ≤ the receipt."""
        mip = self.mip
        mip.draw = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
        mip.component_supply = pyo.Constraint(pyo.Any)
        mip.component_use = pyo.Constraint(pyo.Any)
        for component in self._request.components:
            use, drawn = defaultdict(list), defaultdict(list)
            for run in self._upper:
                if quantity := self._products[run[1]].components.get(component.id):
                    use[run[2]].append(quantity * self._make(run))
            receipts = plant.component_receipts(self._request, component)
            for n, (first, last, quantity) in enumerate(receipts):
                draws = {t: mip.draw[component.id, n, t] for t in use if first <= t <= last}
                for period, draw in draws.items():
                    drawn[period].append(draw)
                if draws:
                    mip.component_supply[component.id, n] = sum(draws.values()) <= quantity
            for period, quantities in use.items():
                mip.component_use[component.id, period] = sum(quantities) <= sum(drawn[period])

    def _add_sales(self, product: Product) -> list[SalesModel]:
        outputs = {}
        for period in range(1, self._request.periods + 1):
            runs = [(line, product.id, period) for line in product.lines]
            if runs := [run for run in runs if run in self._upper]:
                outputs[period, product.initial_age] = Output(
                    quantity=sum(self.mip.make[run] for run in runs),
                    setups=sum(self.mip.setup[run] for run in runs),
                    upper=sum(self._upper[run] for run in runs) / self._units[product.id],
                )
        arrivals = goods.arrivals(self._request, product)
        return [
            SalesModel(self.mip, self._request, product, scenario, arrivals, outputs)
            for scenario in range(len(self._request.scenarios))
        ]

    def _make(self, run: plant.Slot) -> Any:
        return self._units[run[1]] * self.mip.make[run]

    def profit(self) -> Any:
        """Expected margin on sales − production and setup costs."""
        costs = [plant.cost(self._request, self._request.frozen.runs)]
        for run in self._upper:
            routing = self._products[run[1]].lines[run[0]]
            setup_cost = routing.setup_cost * self.mip.setup[run]
            costs.append(routing.unit_cost * self._make(run) + setup_cost)
        for (line, block, _), block_setup in self.mip.block_setup.items():
            costs.append(self._blocks[line, block].setup_cost * block_setup)
        weight = goods.probabilities(self._request)
        margins = (weight[sales.scenario] * sales.margin() for sales in self._sales)
        return pyo.quicksum(margins) - pyo.quicksum(costs)

    def firm_served(self) -> Any:
        """The expected priority demand served."""
        weight = goods.probabilities(self._request)
        return pyo.quicksum(weight[sales.scenario] * sales.firm_served() for sales in self._sales)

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
        mip, runs = self.mip, []
        for run in self._upper:
            quantity = self._units[run[1]] * mip.make[run].value
            if run in self._batch:  # The solver's tolerance must not begin another batch.
                quantity = min(quantity, self._batch[run] * round(mip.batches[run].value))
            if quantity >= ZERO_TOLERANCE and mip.setup[run].value > 0.5:
                runs.append(Run(*run, quantity))
        return ProductionPlan(runs, [sale for sales in self._sales for sale in sales.solution()])
