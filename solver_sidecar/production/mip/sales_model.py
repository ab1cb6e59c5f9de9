"""The second stage of the MIP: one product's stock and sales in one scenario, by age."""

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
    upper: float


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
        self._unit = goods.unit(request, product)
        self._demand = [each / self._unit for each in goods.demand(request, product, scenario)]
        self._arrivals = {cell: row.quantity / self._unit for cell, row in arrivals.items()}
        self._ordered = [firm.quantity / self._unit for firm in product.firm_demand]
        self._outputs = outputs
        self._upper = self._max_stock()
        self._ages = defaultdict(list)
        for period, age in self._upper:
            self._ages[period].append(age)
        self._caps = {
            (period, age): cap
            for period, age in self._upper
            if (cap := self._demand[period - 1] * goods.acceptance(product, age)) >= ZERO_TOLERANCE
        }
        self._firm = {cell: goods.firm_due(product, cell) for cell in self._upper}
        deliveries = [(*cell, n) for cell, positions in self._firm.items() for n in positions]
        behind_younger = [(t, age) for t, age in self._caps if age > self._ages[t][0]]

        self._part = part = pyo.Block(concrete=True)
        mip.add_component(f"sales_{product.id}_{scenario}", part)
        part.left = pyo.Var(list(self._upper), domain=pyo.NonNegativeReals)
        part.sell = pyo.Var(list(self._caps), bounds=lambda _, *cell: (0, self._caps[cell]))
        part.deliver = pyo.Var(deliveries, domain=pyo.NonNegativeReals)
        picking = request.picking == "freshest_first"
        part.reached = pyo.Var(behind_younger if picking else [], domain=pyo.Binary)
        self._balance_stock()
        self._stay_within_demand()
        self._sell_only_what_was_set_up()
        self._sell_freshest_first()
        self._deliver_the_named_subtype(arrivals)
        self._count_end_stock()

    def _max_stock(self) -> dict[Cell, float]:
        """The cells that can hold stock, in order, and the most that each can hold."""
        upper: dict[Cell, float] = defaultdict(float)
        made = ((cell, output.upper) for cell, output in self._outputs.items())
        for first, quantity in [*self._arrivals.items(), *made]:
            for step, cell in enumerate(goods.life(self._product, first, self._periods)):
                upper[cell] += quantity * (1 - self._product.decay) ** step
        return dict(sorted(upper.items()))

    def _balance_stock(self) -> None:
        """(7) left + sell + deliver = (1 − decay) × left a period earlier + arrivals + output."""
        part = self._part
        part.stock_balance = pyo.Constraint(pyo.Any)
        for cell in self._upper:
            before = (cell[0] - 1, cell[1] - 1)
            stock: Any = self._arrivals.get(cell, 0)
            if before in self._upper:
                stock += (1 - self._product.decay) * part.left[before]
            if cell in self._outputs:
                stock += self._outputs[cell].quantity
            sold = part.sell[cell] if cell in self._caps else 0
            delivered = sum(part.deliver[*cell, n] for n in self._firm[cell])
            part.stock_balance[cell] = part.left[cell] + sold + delivered == stock

    def _stay_within_demand(self) -> None:
        """(8) Σ over ages of sell ≤ demand, and of deliver ≤ the firm quantity."""
        sold, delivered = defaultdict(list), defaultdict(list)
        for (period, _), sell in self._part.sell.items():
            sold[period].append(sell)
        for (_, _, n), deliver in self._part.deliver.items():
            delivered[n].append(deliver)
        self._part.demand_limit = pyo.Constraint(pyo.Any)
        for period, sales in sold.items():
            self._part.demand_limit[period] = sum(sales) <= self._demand[period - 1]
        self._part.order_limit = pyo.Constraint(pyo.Any)
        for n, deliveries in delivered.items():
            self._part.order_limit[n] = sum(deliveries) <= self._ordered[n]

    def _sell_only_what_was_set_up(self) -> None:
        """(9) sell ≤ its cap × setups, where goods can come from nowhere else.

        This is a valid inequality: it cuts off no plan, and makes the relaxation far tighter.
        """
        part = self._part
        part.sale_forcing = pyo.Constraint(pyo.Any)
        part.delivery_forcing = pyo.Constraint(pyo.Any)
        supplied = {period - age for period, age in self._arrivals}
        for first, output in self._outputs.items():
            if first[0] - first[1] in supplied:
                continue
            for cell in goods.life(self._product, first, self._periods):
                if cell in self._caps:
                    part.sale_forcing[cell] = part.sell[cell] <= self._caps[cell] * output.setups
                for n in self._firm[cell]:
                    limit = self._ordered[n] * output.setups
                    part.delivery_forcing[*cell, n] = part.deliver[*cell, n] <= limit

    def _sell_freshest_first(self) -> None:
        """(10) An age sells only if shoppers reach it, which needs all younger stock to be gone.

        sell ≤ cap × reached; left ≤ upper × (1 − reached of the next age); reached falls with age.
        """
        part = self._part
        part.younger_sold_out = pyo.Constraint(pyo.Any)
        part.sell_if_reached = pyo.Constraint(pyo.Any)
        part.reached_in_order = pyo.Constraint(pyo.Any)
        for period, ages in self._ages.items():
            older = None
            for cell in ((period, age) for age in reversed(ages)):
                if older is not None:
                    part.younger_sold_out[cell] = part.left[cell] <= self._upper[cell] * (1 - older)
                if cell in part.reached:
                    limit = self._caps[cell] * part.reached[cell]
                    part.sell_if_reached[cell] = part.sell[cell] <= limit
                    if older is not None:
                        part.reached_in_order[cell] = older <= part.reached[cell]
                    older = part.reached[cell]

    def _deliver_the_named_subtype(self, arrivals: Mapping[Cell, Arrival]) -> None:
        """(11) kept + deliver ≤ (1 − decay) × kept earlier + what comes in, for each subtype.

        Σ over subtypes of kept ≤ left: the other sales take what is not kept.
        """
        part, product, shares = self._part, self._product, goods.shares(self._product)
        part.kept = pyo.Var(list(self._upper), list(shares), domain=pyo.NonNegativeReals)
        part.subtype_balance = pyo.Constraint(pyo.Any)
        part.subtype_total = pyo.Constraint(pyo.Any)
        for cell in self._upper if shares else ():
            before = (cell[0] - 1, cell[1] - 1)
            for subtype, share in shares.items():
                arriving = arrivals[cell].by_subtype[subtype] if cell in arrivals else 0
                stock: Any = arriving / self._unit
                if before in self._upper:
                    stock += (1 - product.decay) * part.kept[*before, subtype]
                if cell in self._outputs:
                    stock += share * self._outputs[cell].quantity
                orders = [n for n in self._firm[cell] if product.firm_demand[n].subtype == subtype]
                delivered = sum(part.deliver[*cell, n] for n in orders)
                used = part.kept[*cell, subtype] + delivered
                part.subtype_balance[*cell, subtype] = used <= stock
            kept = sum(part.kept[*cell, subtype] for subtype in shares)
            part.subtype_total[cell] = kept <= part.left[cell]

    def _count_end_stock(self) -> None:
        """(12) counted ≤ left in the last period, and Σ over ages of counted ≤ up_to."""
        part, product = self._part, self._product
        last = [age for period, age in self._upper if period == self._periods]
        ages = [age for age in last if goods.end_value(product, age)]
        part.counted = pyo.Var(ages, domain=pyo.NonNegativeReals)
        part.end_stock_left = pyo.Constraint(pyo.Any)
        for age in ages:
            part.end_stock_left[age] = part.counted[age] <= part.left[self._periods, age]
        if ages:
            limit = goods.end_stock_limit(product) / self._unit
            part.end_stock_limit = pyo.Constraint(expr=sum(part.counted.values()) <= limit)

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
        end_value = sum(goods.end_value(product, age) * n for age, n in part.counted.items())
        return self._unit * (revenue + end_value - costs)

    def firm_served(self) -> Any:
        """Deliveries of priority demand."""
        has_priority = self._product.shortage_cost is None
        return self._unit * pyo.quicksum(self._part.deliver.values()) if has_priority else 0

    def start_from(self, sales: Iterable[Sale]) -> None:
        own = (self._product.id, self.scenario)
        oldest_sold = goods.oldest_ages_sold(s for s in sales if (s.product, s.scenario) == own)
        for (period, age), reached in self._part.reached.items():
            reached.value = int(age <= oldest_sold.get(period, 0))

    def solution(self) -> list[Sale]:
        rows: list[Any] = [(*cell, None, sell.value) for cell, sell in self._part.sell.items()]
        rows += [(*key, deliver.value) for key, deliver in self._part.deliver.items()]
        return [
            Sale(self._product.id, self.scenario, period, age, self._unit * quantity, firm)
            for period, age, firm, quantity in rows
            if quantity > 0
        ]


def require_at_least(mip: pyo.ConcreteModel, served: Any, quantity: float) -> None:
    """(13) Priority demand served ≥ what an earlier solve has reached."""
    if quantity > 0 and pyo.is_potentially_variable(served):
        mip.priority_service = pyo.Constraint(expr=served >= quantity)
