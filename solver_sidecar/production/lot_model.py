"""Lot sizing in facility-location form, built directly for HiGHS.

In: a request, and a picking rule or a plan. Out: a MIP for bounds, or an LP that polishes the plan.
It has the same feasible plans as `mip/model.py`, as the tests check, and cites the same numbers.
"""

from collections import defaultdict
from collections.abc import Iterator
from math import inf

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.production import goods, plant
from solver_sidecar.production.goods import oldest_ages_sold
from solver_sidecar.production.lot_sales import LotSales, Output, Picking
from solver_sidecar.production.lots import lots_of
from solver_sidecar.production.plant import Slot
from solver_sidecar.production.schema import Product, ProductionPlan, ProductionRequest, Run
from solver_sidecar.production.valuation import priority_demand
from solver_sidecar.solving.lp import LinearProgram, Terms


class LotModel:
    """With a plan as its `pattern`, it is an LP over that plan's quantities.

    The setups, the numbers of batches and the oldest ages sold are then fixed.
    """

    def __init__(self, request: ProductionRequest, pattern: Picking | ProductionPlan) -> None:
        self._request, self._pattern = request, pattern
        self._products = {product.id: product for product in request.products}
        self._units = {product.id: goods.unit(request, product) for product in request.products}
        self.program = LinearProgram(request.options.seed)
        self.program.offset = -plant.cost(request, request.frozen.runs)
        self._upper = plant.largest_runs(request)
        self._make: dict[Slot, int] = {}
        self.setups: dict[Slot, int] = {}
        self._batches: dict[Slot, int] = {}
        self._time: dict[tuple[str, int], Terms] = defaultdict(list)
        self._time_left = plant.capacities(request)
        if isinstance(pattern, Picking):
            for slot in self._upper:
                self._add_possible_run(slot)
        else:
            for run in pattern.runs:
                self._add_planned_run(run)
        self._set_up_blocks()
        for day, terms in self._time.items():  # (5) Capacity.
            self.program.add_constraint(terms, self._time_left[day])
        self._stay_within_components()
        self._sales = list(self._add_sales())
        self.firm_served = [term for sales in self._sales for term in sales.firm_served]

    def serve_at_least(self, quantity: float) -> None:
        """(13) Where that is all there is, a row for each order solves much faster than one sum."""
        if quantity >= sum(map(priority_demand, self._request.products)) * (1 - 1e-12):
            for sales in self._sales:
                sales.deliver_all_priority_demand()
        elif quantity > 0:
            self.program.add_constraint(self.firm_served, inf, quantity)

    def solution(self, values: list[float]) -> ProductionPlan:
        runs = []
        for slot, make in self._make.items():
            quantity = min(self._units[slot[1]] * values[make], self._upper[slot])
            if slot in self._batches:  # The solver's tolerance must not begin another batch.
                batch = self._products[slot[1]].lines[slot[0]].batch or 0
                quantity = min(quantity, batch * round(values[self._batches[slot]]))
            set_up = slot not in self.setups or values[self.setups[slot]] > 0.5
            if quantity >= ZERO_TOLERANCE and set_up:
                runs.append(Run(*slot, quantity))
        sales = [sale for part in self._sales for sale in part.solution(values)]
        return ProductionPlan(runs, sales)

    def _add_possible_run(self, slot: Slot) -> None:
        """(1) make ≤ largest run × setup, (2) make ≤ batch × batches, and setup ≤ batches."""
        program, (line, product, period) = self.program, slot
        routing, unit = self._products[product].lines[line], self._units[product]
        upper = self._upper[slot] / unit
        make = self._make[slot] = program.add_variable(upper, -routing.unit_cost * unit)
        setup = self.setups[slot] = program.add_variable(1, -routing.setup_cost, integer=True)
        program.add_constraint([(make, 1), (setup, -upper)], 0)
        timed = (make, routing.unit_time * unit)
        if routing.batch:
            count = max(1, goods.batches(self._upper[slot], routing.batch))
            batches = self._batches[slot] = program.add_variable(count, integer=True)
            program.add_constraint([(make, 1), (batches, -routing.batch / unit)], 0)
            program.add_constraint([(setup, 1), (batches, -1)], 0)
            timed = (batches, routing.unit_time * routing.batch)
        self._time[line, period] += [timed, (setup, routing.setup_time)]

    def _add_planned_run(self, run: Run) -> None:
        slot, day = (run.line, run.product, run.period), (run.line, run.period)
        routing, unit = self._products[run.product].lines[run.line], self._units[run.product]
        self.program.offset -= routing.setup_cost
        self._time_left[day] -= routing.setup_time
        if routing.batch:
            self._upper[slot] = routing.batch * goods.batches(run.quantity, routing.batch)
            self._time_left[day] -= routing.unit_time * self._upper[slot]
        upper = self._upper[slot] / unit
        self._make[slot] = self.program.add_variable(upper, -routing.unit_cost * unit)
        if not routing.batch:
            self._time[day].append((self._make[slot], routing.unit_time * unit))

    def _set_up_blocks(self) -> None:
        """(3) setup ≤ block setup, and (4) a block's output ≥ min_lot × block setup."""
        program, blocks = self.program, plant.block_setups(self._request)
        members = defaultdict(list)
        for line, product, period in self._make:
            if (line, block := self._products[product].block) in blocks:
                members[line, block, period].append((line, product, period))
        for (line, block, period), slots in members.items():
            block_setup, unit = blocks[line, block], min(self._units[slot[1]] for slot in slots)
            output = [(self._make[slot], self._units[slot[1]] / unit) for slot in slots]
            lower = block_setup.min_lot / unit
            if isinstance(self._pattern, Picking):
                setup = program.add_variable(1, -block_setup.setup_cost, integer=True)
                for slot in slots:
                    program.add_constraint([(self.setups[slot], 1), (setup, -1)], 0)
                self._time[line, period].append((setup, block_setup.setup_time))
                output, lower = [*output, (setup, -lower)], 0
            else:
                program.offset -= block_setup.setup_cost
                self._time_left[line, period] -= block_setup.setup_time
            if block_setup.min_lot:
                program.add_constraint(output, inf, lower)

    def _stay_within_components(self) -> None:
        """(6) A period's use ≤ its draws on receipts, and Σ over periods of draw ≤ the receipt."""
        program = self.program
        for component in self._request.components:
            use: dict[int, Terms] = defaultdict(list)
            for (_, product, period), make in self._make.items():
                if quantity := self._products[product].components.get(component.id):
                    use[period].append((make, quantity * self._units[product]))
            unit = max((terms[0][1] for terms in use.values()), default=1)
            for first, last, quantity in plant.component_receipts(self._request, component):
                usable = [period for period in use if first <= period <= last]
                draws = {period: program.add_variable(quantity / unit) for period in usable}
                program.add_constraint([(draw, 1) for draw in draws.values()], quantity / unit)
                for period, draw in draws.items():
                    use[period].append((draw, -unit))
            for terms in use.values():
                program.add_constraint([(column, value / unit) for column, value in terms], 0)

    def _add_sales(self) -> Iterator[LotSales]:
        request, pattern = self._request, self._pattern
        sold = {} if isinstance(pattern, Picking) else pattern.sales_by_product_and_scenario()
        for product in request.products:
            outputs = self._outputs(product)
            lots = lots_of(request, product, goods.arrivals(request, product), set(outputs))
            for number, weight in enumerate(goods.probabilities(request)):
                key = product.id, number
                rule = pattern if isinstance(pattern, Picking) else oldest_ages_sold(sold[key])
                yield LotSales(self.program, request, product, number, lots, outputs, rule, weight)

    def _outputs(self, product: Product) -> dict[int, Output]:
        outputs = {}
        for period in range(1, self._request.periods + 1):
            slots = [(line, product.id, period) for line in product.lines]
            if slots := [slot for slot in slots if slot in self._make]:
                outputs[period] = Output(
                    makes=[self._make[slot] for slot in slots],
                    setups=[self.setups[slot] for slot in slots if slot in self.setups],
                    upper=sum(self._upper[slot] for slot in slots) / self._units[product.id],
                )
        return outputs
