"""Costs rolled up through the levels of a network, for the search to steer by."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from solver_sidecar.network.params import PARAMS
from solver_sidecar.network.records import Block, Product, Source


@dataclass(frozen=True)
class Costs:
    unit: float  # By the cheapest source, components included.
    value: float  # That, or its best price.
    setups: float  # The most that getting any of it can cost, at all levels.
    holding: float  # No less than its components', so that nothing is made early to save theirs.
    leftover: float  # What it would save in components' waste, so that none is made just for that.


def main_yield(source: Source) -> float:
    return sum(row.quantity for row in source.yields if row.product == source.product)


def parts(source: Source) -> list[tuple[str, float]]:
    """What each unit of a lot takes of other products."""
    if source.origin:
        return [(source.origin, 1.0)]
    return [(row.product, row.quantity) for row in source.inputs if row.quantity]


def rolled_up(
    products: Mapping[str, Product],
    sources: Mapping[str, Sequence[Source]],
    blocks: Mapping[str, Block],
    periods: int,
) -> dict[str, Costs]:
    """`products` come components first, and `sources` are by product."""
    costs: dict[str, Costs] = {}

    def unused(name: str) -> float:
        spoilage = max(subtype.spoilage_cost for subtype in products[name].subtypes)
        return spoilage + periods * costs[name].holding + costs[name].leftover

    for name, product in products.items():
        units, setups, holding, leftover = [], 0.0, product.holding_cost, 0.0
        for source in sources[name]:
            used, output = parts(source), main_yield(source)
            unit = source.unit_cost + sum(costs[part].unit * each for part, each in used)
            block = blocks.get(source.block or "") or Block(id="none")
            smallest = max(source.min_lot, block.min_lot, source.multiple or 0)
            own = source.setup_cost + block.setup_cost + smallest * unit
            units.append(unit / output)
            setups = max(setups, own + sum(costs[part].setups for part, _ in used))
            holding = max(holding, sum(costs[part].holding * each for part, each in used) / output)
            leftover = max(leftover, sum(unused(part) * each for part, each in used) / output)
        prices = [max(row.prices) for row in product.classes]
        prices += [row.price for row in product.firm_demand]
        unit = min(units, default=0.0)
        value = max(unit, *prices, PARAMS.min_value)
        costs[name] = Costs(unit, value, setups, holding + PARAMS.tie_break * value, leftover)
    return costs
