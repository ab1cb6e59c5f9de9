"""Demand as the MIP sees it: a quantity in a period, and what each sublot earns by serving it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf

from solver_sidecar.network.demand import open_demand
from solver_sidecar.network.graph import Network
from solver_sidecar.network.params import PARAMS
from solver_sidecar.network.plan import Purpose
from solver_sidecar.network.records import Product

MAX_REWARD = 1e12  # HiGHS misreads larger coefficients.


@dataclass(frozen=True)
class Need:
    purpose: Purpose
    index: int
    period: int
    quantity: float
    prices: Sequence[float]  # By age; the last goes on.
    subtype: str | None = None
    max_age: float = inf
    acceptance: Sequence[float] = ()
    penalty: float = 0.0  # For each unit missed.
    whole: bool = False
    component: bool = False


Needs = dict[str, list[Need]]  # By product.


def firm_needs(network: Network, product: Product) -> Iterator[Need]:
    """The penalty outweighs any profit, and any setups that serving the demand takes.

    The components of orders that are placed already come even before pins.
    """
    for index, firm in enumerate(product.firm_demand):
        if firm.quantity:
            cost = network.top_value + network.costs[product.id].setups / firm.quantity
            if firm.component and network.pins:
                cost *= PARAMS.pin_priority**2
            yield Need(
                "firm",
                index,
                firm.period,
                firm.quantity,
                [firm.price],
                firm.subtype,
                inf if firm.max_age is None else firm.max_age,
                penalty=min(PARAMS.firm_priority * cost, MAX_REWARD),
                whole=firm.whole,
                component=firm.component,
            )


def pin_penalty(network: Network, product: str, period: int) -> float:
    """For each unit missed. It also outweighs firm demand, and wasting all of the pin."""
    costs, subtypes = network.costs[product], network.products[product].subtypes
    waste = max(row.spoilage_cost for row in subtypes) + network.periods * costs.holding
    setups = (costs.setups + network.request.min_gain) / network.pins[product, period]
    cost = network.top_value + waste + costs.leftover + setups
    return min(PARAMS.pin_priority * PARAMS.firm_priority * cost, MAX_REWARD)


def forecast_needs(product: Product) -> Iterator[Need]:
    for period, quantities in enumerate(open_demand(product), 1):
        for index, (row, quantity) in enumerate(zip(product.classes, quantities, strict=True)):
            if quantity:
                max_age = inf if row.max_age is None else row.max_age
                terms = row.prices, row.subtype, max_age, row.acceptance
                yield Need("forecast", index, period, quantity, *terms)


def mean_needs(network: Network) -> Needs:
    return {
        name: [*firm_needs(network, product), *forecast_needs(product)]
        for name, product in network.products.items()
    }
