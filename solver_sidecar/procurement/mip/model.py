"""The deterministic equivalent of the two-stage stochastic program, in Pyomo.

In: the tables and a sample of scenarios. Out: a MIP with the first stage, and a block for each
scenario. The numbers are those of "Formulation" in docs/models/procurement.md.
"""

from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.environ as pyo

from solver_sidecar.procurement.mip.second_stage import Form, SecondStage, family, max_production
from solver_sidecar.procurement.scenarios import Sample
from solver_sidecar.procurement.tables import QUANTITY_TOLERANCE, FirstStage, Tables


class ProcurementModel:
    """`cost` is to be minimised. The sample is in the tables' units.

    A purchase's key is its material, supplier and period of arrival.
    """

    def __init__(self, tables: Tables, sample: Sample, form: Form = "facility_location") -> None:
        self._tables, self._max_use = tables, _max_use(tables, sample)
        purchases = _keys(np.isfinite(tables.price) & (self._max_use > 0)[:, None])
        self._order_of = {
            key: (key[1], key[2] - int(tables.lead_time[key[:2]])) for key in purchases
        }
        with_minimum = [key for key in purchases if tables.min_quantity[key[:2]]]
        in_packs = [key for key in purchases if tables.pack_size[key[:2]]]

        mip = self.mip = pyo.ConcreteModel()
        mip.setup = pyo.Var(_keys(tables.makeable), domain=pyo.Binary)
        mip.order = pyo.Var(sorted(set(self._order_of.values())), domain=pyo.Binary)
        mip.bought = pyo.Var(purchases, domain=pyo.NonNegativeReals)
        mip.selected = pyo.Var(with_minimum, domain=pyo.Binary)
        mip.packs = pyo.Var(in_packs, domain=pyo.NonNegativeIntegers)
        mip.purchase_link = self._purchase_link()
        mip.order_link = self._order_link()
        mip.min_quantity = self._min_quantity()
        mip.whole_packs = self._whole_packs()

        arrivals: dict[tuple[int, int], Any] = defaultdict(int)
        for (material, _, period), bought in mip.bought.items():
            arrivals[material, period] += bought
        mip.scenario = pyo.Block(range(len(sample)))
        for scenario, demand in enumerate(sample.demand):
            SecondStage(mip.scenario[scenario], tables, demand, mip.setup).build(arrivals, form)
        self.cost = self._expected_cost(sample)

    def start_from(self, plan: FirstStage) -> None:
        tables, mip = self._tables, self.mip
        for variables, values in [
            (mip.setup, plan.setups),
            (mip.order, tables.orders(plan.bought)),
            (mip.selected, plan.bought > 0),
        ]:
            for key, variable in variables.items():
                variable.value = int(values[key])
        for key, packs in mip.packs.items():
            packs.value = round(plan.bought[key] / tables.pack_size[key[:2]])

    def solution(self) -> FirstStage:
        tables, mip = self._tables, self.mip
        setups, bought = np.zeros(tables.makeable.shape, bool), np.zeros(tables.price.shape)
        for key, setup in mip.setup.items():
            setups[key] = (setup.value or 0) > 0.5
        for key, variable in mip.bought.items():
            quantity = variable.value
            if key in mip.packs:
                quantity = round(mip.packs[key].value) * tables.pack_size[key[:2]]
            if quantity > QUANTITY_TOLERANCE and self._selected(key).value > 0.5:
                bought[key] = tables.order_quantity(key[0], key[1], quantity)
        return FirstStage(setups, bought)

    def _selected(self, key: tuple[int, ...]) -> Any:
        """Without a minimum quantity, a purchase needs no binary beyond that of its order."""
        mip = self.mip
        return mip.selected[key] if key in mip.selected else mip.order[self._order_of[key]]

    def _expected_cost(self, sample: Sample) -> Any:
        """(1) Setups, orders and purchases, and the expected cost of the recourse."""
        tables, mip = self._tables, self.mip
        terms = [(tables.setup_cost[key[0]], setup) for key, setup in mip.setup.items()]
        terms += [(tables.order_cost[key[0]], order) for key, order in mip.order.items()]
        terms += [(tables.price[key], bought) for key, bought in mip.bought.items()]
        terms += [(sample.weights[key], block.cost) for key, block in mip.scenario.items()]
        return pyo.quicksum(float(rate) * term for rate, term in terms)

    def _purchase_link(self) -> pyo.Constraint:
        """(2) bought ≤ the largest useful quantity × selected."""
        rows = {}
        for key, bought in self.mip.bought.items():
            upper = self._tables.order_quantity(key[0], key[1], self._max_use[key[0], key[2]])
            rows[key] = bought <= upper * self._selected(key)
        return family(rows)

    def _order_link(self) -> pyo.Constraint:
        """(3) selected ≤ order."""
        mip, order_of = self.mip, self._order_of
        return family({key: mip.selected[key] <= mip.order[order_of[key]] for key in mip.selected})

    def _min_quantity(self) -> pyo.Constraint:
        """(4) bought ≥ minimum × selected."""
        bought, selected, lower = self.mip.bought, self.mip.selected, self._tables.min_quantity
        return family({key: bought[key] >= lower[key[:2]] * selected[key] for key in selected})

    def _whole_packs(self) -> pyo.Constraint:
        """(5) bought = pack size × packs."""
        mip, size = self.mip, self._tables.pack_size
        return family({key: mip.bought[key] / size[key[:2]] == mip.packs[key] for key in mip.packs})


def _keys(mask: np.ndarray) -> list[tuple[int, ...]]:
    return [tuple(key) for key in np.argwhere(mask).tolist()]


def _max_use(tables: Tables, sample: Sample) -> np.ndarray:
    """By material and period of arrival, the most of a delivery that any scenario can use."""
    usable = np.isfinite(tables.carrying)
    made = np.max([max_production(tables, demand) for demand in sample.demand], axis=0)
    upper = np.einsum("mat,mt->ma", usable, tables.uses @ made)
    if not tables.may_discard:
        upper = np.minimum(upper, (tables.uses @ sample.demand.sum(axis=2).max(axis=0))[:, None])
    return upper + np.einsum("mat,mt->ma", usable, tables.requirements)
