"""A solution of the MIP, which subproblems replace a few products at a time."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from solver_sidecar.network.graph import Arc, Network, count, operation_time
from solver_sidecar.network.mip import pins
from solver_sidecar.network.params import PARAMS
from solver_sidecar.network.plan import Flow, Lot, NetworkPlan

SAME_QUANTITY = 1e-4


@dataclass(frozen=True)
class Stock:
    """One product's part of a solution."""

    flows: list[Flow]
    value: float  # Its terms of the objective.
    waits: list[int]  # The periods in which lots wait for what is made of it.


@dataclass(frozen=True)
class Solution:
    lots: dict[Lot, float] = field(default_factory=dict)
    stocks: dict[str, Stock] = field(default_factory=dict)
    score: float = 0.0

    @classmethod
    def of(cls, network: Network, lots: dict[Lot, float], stocks: dict[str, Stock]) -> "Solution":
        score = sum(stock.value for stock in stocks.values()) - pins.penalty(network, lots)
        drafted: dict[tuple[str, int, str], float] = defaultdict(float)
        for lot, quantity in lots.items():
            arc = network.arcs[lot]
            score -= quantity * unit_cost(network, arc)
            score -= count(quantity, arc.source.max_lot) * arc.source.setup_cost
            if counts_as_change(network, lot):
                drafted[draft_key(lot)] += quantity
        score -= sum(network.blocks[block].setup_cost for block, _ in block_totals(network, lots))
        for key, total in drafted.items():
            if key not in network.rewards:
                score -= network.request.min_gain
            elif abs(total - network.drafts[key]) < SAME_QUANTITY:
                score += network.rewards[key]
        return cls(lots, stocks, score)

    @property
    def plan(self) -> NetworkPlan:
        flows = (flow for stock in self.stocks.values() for flow in stock.flows)
        return NetworkPlan(self.lots, [flow for flow in flows if flow.purpose != "schedule"])


def draft_key(lot: Lot) -> tuple[str, int, str]:
    return lot.source, lot.period, lot.subtype


def counts_as_change(network: Network, lot: Lot) -> bool:
    """Whether it is a draft to keep, or an order beside drafts that no setup cost deters."""
    source = network.arcs[lot].source
    is_free = source.id in network.drafted_sources and source.setup_cost < network.request.min_gain
    return bool(network.rewards.get(draft_key(lot), is_free))


def unit_cost(network: Network, arc: Arc) -> float:
    """With a token cost, so that free goods are not ordered, or moved to dodge a holding cost."""
    costs = network.costs[arc.source.product]
    on_the_road = costs.holding * arc.source.duration if arc.carried else 0.0
    return arc.source.unit_cost + PARAMS.tie_break * costs.value + on_the_road


def block_totals(network: Network, lots: Mapping[Lot, float]) -> dict[tuple[str, int], float]:
    totals: dict[tuple[str, int], float] = defaultdict(float)
    for lot, quantity in lots.items():
        if (arc := network.arcs[lot]).block:
            totals[arc.block.id, arc.work_period] += quantity
    return dict(totals)


def line_loads(network: Network, lots: Mapping[Lot, float]) -> dict[tuple[str, int], float]:
    loads: dict[tuple[str, int], float] = defaultdict(float)
    for lot, quantity in lots.items():
        arc = network.arcs[lot]
        for row in arc.source.operations:
            loads[row.line, arc.work_period] += operation_time(arc.source, row, quantity)
    for name, period in block_totals(network, lots):
        if (block := network.blocks[name]).line:
            loads[block.line, period] += block.setup_time
    return loads
