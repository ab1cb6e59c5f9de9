"""The part of the MIP that ages and sells one product's stock in one scenario."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.production import goods
from solver_sidecar.production.goods import Arrival, Cell
from solver_sidecar.production.schema import Product, ProductionRequest, Sale


@dataclass(frozen=True)
class Output:
    """What the lines put into a cell: two expressions, and an upper limit on the first."""

    quantity: Any
    setups: Any
    most: float


class SalesModel:
    """Variables and `outputs` count in `goods.unit`; all else is in the request's own units."""

    def __init__(
        self,
        mip: pyo.ConcreteModel,
        request: ProductionRequest,
        product: Product,
        scenario: int,
        arrivals: Mapping[Cell, Arrival],
        outputs: Mapping[Cell, Output],
    ) -> None:
        self.scenario = scenario
        self._product, self._periods = product, request.periods
        self._forecast = goods.demand(request, product, scenario)
        self._unit = goods.unit(request, product)
        self._arrivals = {cell: row.quantity / self._unit for cell, row in arrivals.items()}
        self._ordered = [firm.quantity / self._unit for firm in product.firm_demand]
        self._outputs = outputs
        self._most = self._most_stock()
        self._ages = defaultdict(list)
        for period, age in self._most:
            self._ages[period].append(age)
        self._caps = {
            (period, age): cap
            for period, age in self._most
            if (cap := self._demand(period) * goods.appeal(product, age)) >= ZERO_TOLERANCE
        }
        self._firm = {cell: goods.firm_due(product, cell) for cell in self._most}
        deliveries = [(*cell, n) for cell, positions in self._firm.items() for n in positions]
        behind_younger = [(t, age) for t, age in self._caps if age > self._ages[t][0]]

        self._part = part = pyo.Block(concrete=True)
        mip.add_component(f"sales_{len(mip.component_map())}", part)
        part.left = pyo.Var(list(self._most), domain=pyo.NonNegativeReals)
        part.sell = pyo.Var(list(self._caps), bounds=lambda _, *cell: (0, self._caps[cell]))
        part.deliver = pyo.Var(deliveries, domain=pyo.NonNegativeReals)
        picking = request.picking == "freshest_first"
        part.reached = pyo.Var(behind_younger if picking else [], domain=pyo.Binary)
        part.rules = pyo.ConstraintList()
        self._balance_stock()
        self._stay_within_demand()
        self._sell_only_what_was_set_up()
        self._sell_freshest_first()
        self._deliver_the_named_subtype(arrivals)
        self._count_end_stock()

    def _demand(self, period: int) -> float:
        return self._forecast[period - 1] / self._unit

    def _most_stock(self) -> dict[Cell, float]:
        """The cells that can hold stock, in order, and the most that each can hold."""
        most: dict[Cell, float] = defaultdict(float)
        made = ((cell, output.most) for cell, output in self._outputs.items())
        for first, quantity in [*self._arrivals.items(), *made]:
            for step, cell in enumerate(goods.life(self._product, first, self._periods)):
                most[cell] += quantity * (1 - self._product.decay) ** step
        return dict(sorted(most.items()))

    def _balance_stock(self) -> None:
        """left + sell + deliver = (1 − decay) × left a period earlier + arrivals + output."""
        part = self._part
        for cell in self._most:
            before = (cell[0] - 1, cell[1] - 1)
            stock: Any = self._arrivals.get(cell, 0)
            if before in self._most:
                stock += (1 - self._product.decay) * part.left[before]
            if cell in self._outputs:
                stock += self._outputs[cell].quantity
            sold = part.sell[cell] if cell in self._caps else 0
            delivered = sum(part.deliver[*cell, n] for n in self._firm[cell])
            part.rules.add(part.left[cell] + sold + delivered == stock)

    def _stay_within_demand(self) -> None:
        """Σ over ages of sell ≤ demand, and of deliver ≤ the firm quantity."""
        sold, delivered = defaultdict(list), defaultdict(list)
        for (period, _), sell in self._part.sell.items():
            sold[period].append(sell)
        for (_, _, n), deliver in self._part.deliver.items():
            delivered[n].append(deliver)
        for period, sales in sold.items():
            self._part.rules.add(sum(sales) <= self._demand(period))
        for n, deliveries in delivered.items():
            self._part.rules.add(sum(deliveries) <= self._ordered[n])

    def _sell_only_what_was_set_up(self) -> None:
        """sell ≤ its cap × setups, where goods can come from nowhere else.

        Whole-number solutions obey this anyway; it makes the relaxation far tighter.
        """
        part = self._part
        supplied = {period - age for period, age in self._arrivals}
        for first, output in self._outputs.items():
            if first[0] - first[1] in supplied:
                continue
            for cell in goods.life(self._product, first, self._periods):
                if cell in self._caps:
                    part.rules.add(part.sell[cell] <= self._caps[cell] * output.setups)
                for n in self._firm[cell]:
                    part.rules.add(part.deliver[*cell, n] <= self._ordered[n] * output.setups)

    def _sell_freshest_first(self) -> None:
        """An age sells only if shoppers reach it, and they do only once all younger stock is gone.

        sell ≤ cap × reached; left ≤ most × (1 − reached of the next age); reached falls with age.
        """
        part = self._part
        for period, ages in self._ages.items():
            older = None
            for cell in ((period, age) for age in reversed(ages)):
                if older is not None:
                    part.rules.add(part.left[cell] <= self._most[cell] * (1 - older))
                if cell in part.reached:
                    part.rules.add(part.sell[cell] <= self._caps[cell] * part.reached[cell])
                    if older is not None:
                        part.rules.add(older <= part.reached[cell])
                    older = part.reached[cell]

    def _deliver_the_named_subtype(self, arrivals: Mapping[Cell, Arrival]) -> None:
        """kept + deliver ≤ (1 − decay) × kept earlier + what comes in, for each subtype.

        Σ over subtypes of kept ≤ left: the other sales take what is not kept.
        """
        part, product, shares = self._part, self._product, goods.shares(self._product)
        part.kept = pyo.Var(list(self._most), list(shares), domain=pyo.NonNegativeReals)
        for cell in self._most if shares else ():
            before = (cell[0] - 1, cell[1] - 1)
            for subtype, share in shares.items():
                stock: Any = arrivals[cell].graded[subtype] / self._unit if cell in arrivals else 0
                if before in self._most:
                    stock += (1 - product.decay) * part.kept[*before, subtype]
                if cell in self._outputs:
                    stock += share * self._outputs[cell].quantity
                orders = [n for n in self._firm[cell] if product.firm_demand[n].subtype == subtype]
                delivered = sum(part.deliver[*cell, n] for n in orders)
                part.rules.add(part.kept[*cell, subtype] + delivered <= stock)
            part.rules.add(sum(part.kept[*cell, subtype] for subtype in shares) <= part.left[cell])

    def _count_end_stock(self) -> None:
        """counted ≤ left in the last period, and Σ over ages of counted ≤ up_to."""
        part, product = self._part, self._product
        last = [age for period, age in self._most if period == self._periods]
        ages = [age for age in last if goods.end_worth(product, age)]
        part.counted = pyo.Var(ages, domain=pyo.NonNegativeReals)
        for age in ages:
            part.rules.add(part.counted[age] <= part.left[self._periods, age])
        if ages:
            part.rules.add(sum(part.counted.values()) <= goods.end_room(product) / self._unit)

    def margin(self) -> Any:
        """Revenue + end value − spoilage, holding and shortage costs."""
        product, part = self._product, self._part
        delivered = pyo.quicksum(part.deliver.values())
        missed = sum(self._ordered) - delivered
        leftovers = pyo.quicksum(
            goods.leftover_cost(product, cell, self._periods) * left
            for cell, left in part.left.items()
        )
        revenue = product.price * (pyo.quicksum(part.sell.values()) + delivered)
        costs = leftovers + (product.shortage_cost or 0) * missed
        end_value = sum(goods.end_worth(product, age) * n for age, n in part.counted.items())
        return self._unit * (revenue + end_value - costs)

    def firm_served(self) -> Any:
        """Deliveries that come before profit: those whose shortage has no stated cost."""
        comes_first = self._product.shortage_cost is None
        return self._unit * pyo.quicksum(self._part.deliver.values()) if comes_first else 0

    def start_from(self, sales: Iterable[Sale]) -> None:
        own = (self._product.id, self.scenario)
        oldest_sold = goods.depths(sale for sale in sales if (sale.product, sale.scenario) == own)
        for (period, age), reached in self._part.reached.items():
            reached.value = int(age <= oldest_sold.get(period, 0))

    def solution(self) -> list[Sale]:
        rows: list[tuple[int, int, int | None, float]]
        rows = [(period, age, None, sell.value) for (period, age), sell in self._part.sell.items()]
        rows += [
            (period, age, n, var.value) for (period, age, n), var in self._part.deliver.items()
        ]
        return [
            Sale(self._product.id, self.scenario, period, age, self._unit * quantity, firm)
            for period, age, firm, quantity in rows
            if quantity > 0
        ]


def require_at_least(mip: pyo.ConcreteModel, served: Any, quantity: float) -> None:
    """Firm demand served ≥ what an earlier solve has reached."""
    if quantity > 0 and pyo.is_potentially_variable(served):
        mip.firm_first = pyo.Constraint(expr=served >= quantity)
