"""Rounds a plan's lots to what orders can state, and keeps its levels consistent.

Every lot is rounded up. Then, from the finished goods down, a lot is raised where those that use it
now take more. What still does not fit a work centre or a component is cut back.
Pinned lots keep their total, are never raised, and are cut last.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from graphlib import TopologicalSorter
from math import inf
from typing import NamedTuple

from odoo.models import BaseModel

from ..schema import network as schema
from .lots import Lot
from .round_numbers import round_number, round_pinned, round_shipment

NOISE = 1e-4
SPARE_MINUTES = 0.006  # Capacities are sent to two decimals.
MAX_PASSES = 8
# Transfers are served first: they take one sublot, where other needs have a choice.
TRANSFER, FIRM, FORECAST = range(3)


class Need(NamedTuple):
    """Needs are served in their sorted order."""

    rank: int
    period: int
    is_sale: bool
    any_subtype: bool
    subtype: str
    oldest: float  # The range of harvest periods that will do.
    youngest: float


@dataclass
class Receipt:
    period: int
    subtype: str
    harvest: int
    last: float
    late: bool  # For the period's own work.
    quantity: float
    lot: Lot | None = None
    each: float = 1.0  # For a unit of the lot.

    def serves(self, need: Need) -> bool:
        is_there = (
            self.period + (self.late and need.rank == FIRM and not need.is_sale) <= need.period
        )
        is_fit = need.oldest <= self.harvest <= need.youngest and need.period <= self.last
        return is_there and is_fit and need.subtype in ("", self.subtype)


class Rounding:
    def __init__(self, sent: schema.Request, lots: Sequence[Lot]) -> None:
        self.lots = lots
        self.products = {product["id"]: product for product in sent["products"]}
        self.capacity = {line["id"]: line["capacity"] for line in sent["lines"]}
        self.awaited = {index for lot in lots for index in lot.solved["after"]}
        self.outputs: dict[str, list[tuple[Lot, schema.Output]]] = defaultdict(list)
        self.users: dict[str, list[Lot]] = defaultdict(list)
        self.work: dict[tuple[BaseModel, int], list[Lot]] = defaultdict(list)
        order: TopologicalSorter[str] = TopologicalSorter()
        for lot in lots:
            order.add(lot.node, *lot.upstream)
            for output in lot.sizing.sent.get("outputs") or [{"product": lot.node}]:
                self.outputs[output["product"]].append((lot, output))
            for node in lot.upstream:
                self.users[node].append(lot)
            for workcenter in dict(lot.source.operations):
                self.work[workcenter, lot.ready].append(lot)
        self.nodes = list(order.static_order())  # Components first.
        # What the solver itself left short is not the rounding's to mend.
        self.solved_shortfalls: dict[str, dict[Need, float]] = defaultdict(dict)
        for node in self.nodes:
            self.solved_shortfalls[node] = dict(self._shortfalls(node, as_solved=True))

    def run(self) -> list[tuple[str, int, float]]:
        """Sets the lots' quantities. Returns the firm demand that is lost, by node and period."""
        round_pinned([lot for lot in self.lots if lot.is_pinned])
        self._round_up([lot for lot in self.lots if not lot.is_pinned])
        for (workcenter, period), lots in self.work.items():
            excess = self._overload(workcenter, period)
            _cut(lots, partial(Lot.minutes, workcenter=workcenter), excess)
        for node in reversed(self.nodes):
            list(self._shortfalls(node, top_up=True))
        for _ in range(MAX_PASSES):  # A cut may take a by-product from a node that had its turn.
            if not sum(map(self._cut_users, self.nodes)):
                break
        lost = ((node, *short) for node in self.nodes for short in self._shortfalls(node))
        return [(node, need.period, missing) for node, need, missing in lost if need.is_sale]

    def _round_up(self, lots: Sequence[Lot]) -> None:
        """Finished goods get round numbers, and so do transfers that safety stock can cover."""
        exact = self._exact_nodes()
        shipments: dict[tuple[str, int], list[Lot]] = defaultdict(list)
        for lot in lots:
            lot.quantity = lot.rounded(lot.quantity)
            is_finished = all(map(self._leaves_safety_stock, self.users[lot.node]))
            if lot.source.kind == "make" and is_finished and lot.node not in exact:
                lot.quantity = round_number(lot)
            elif self._leaves_safety_stock(lot):
                shipments[lot.source.id, lot.period].append(lot)
        for shipment in shipments.values():
            round_shipment(shipment)

    def _leaves_safety_stock(self, lot: Lot) -> bool:
        """Whether it is a transfer from a warehouse whose own forecast has a spread."""
        origin = lot.sizing.sent.get("origin")
        return origin is not None and any(self.products[origin].get("spread", ()))

    def _exact_nodes(self) -> set[str]:
        """Those not raised to a round number: it would take another pack, or goods for sale."""
        exact: set[str] = set()
        for node in self.nodes:
            lots = [lot for lot, _output in self.outputs[node]]
            parts = {part for lot in lots for part in lot.upstream}
            is_sold = any(any(self.products[part].get("demand", ())) for part in parts)
            if is_sold or parts & exact or any(lot.sizing.step > 1 for lot in lots):
                exact.add(node)
        return exact

    def _overload(self, workcenter: BaseModel, period: int) -> float:
        lots = [lot for lot in self.work[workcenter, period] if lot.quantity]
        changeovers = filter(None, {lot.sizing.changeover for lot in lots})
        load = sum(block.setup_minutes for at, block in changeovers if at == workcenter)
        load += sum(lot.minutes(workcenter) for lot in lots)
        return load - self.capacity[str(workcenter.id)][period - 1] - SPARE_MINUTES

    def _cut_users(self, node: str) -> bool:
        before = [lot.quantity for lot in self.users[node]]
        for need, missing in list(self._shortfalls(node)):
            users = [lot for lot in self.users[node] if lot.period <= need.period]
            _cut(users, partial(Lot.takes, node=node), missing, only_excess=need.is_sale)
        return before != [lot.quantity for lot in self.users[node]]

    def _shortfalls(
        self, node: str, *, as_solved: bool = False, top_up: bool = False
    ) -> Iterator[tuple[Need, float]]:
        """Serves the needs first expired, first out."""
        receipts = sorted(self._receipts(node, as_solved), key=lambda r: (r.last, r.period))
        for need, missing in sorted(self._needs(node, as_solved).items()):
            usable = [receipt for receipt in receipts if receipt.serves(need)]
            for receipt in usable:
                taken = min(receipt.quantity, missing)
                receipt.quantity, missing = receipt.quantity - taken, missing - taken
            missing -= self.solved_shortfalls[node].get(need, 0.0)
            for receipt in reversed(usable) if top_up else ():
                if missing > NOISE and receipt.lot and receipt.lot.node == node:
                    gained = self._raise(receipt.lot, missing / receipt.each) * receipt.each
                    receipt.quantity, missing = max(gained - missing, 0.0), missing - gained
            if missing > NOISE and (as_solved or need.rank != FORECAST):
                yield need, missing

    def _raise(self, lot: Lot, more: float) -> float:
        before = lot.quantity
        lot.quantity = max(lot.rounded(before + more), round(before + lot.sizing.step, 6))
        is_over = any(self._overload(at, lot.ready) > 0 for at, _option in lot.source.operations)
        if is_over or lot.is_pinned:
            lot.quantity = before
        return lot.quantity - before

    def _receipts(self, node: str, as_solved: bool) -> Iterator[Receipt]:
        lives = {
            row["id"]: row.get("usable_periods", inf) for row in self.products[node]["subtypes"]
        }
        usual = next(iter(lives))
        for row in self.products[node]["supply"]:
            subtype, harvest = row.get("subtype", usual), row["period"] - row["age"]
            last, late = harvest + lives[subtype] - 1, row.get("late", False)
            yield Receipt(row["period"], subtype, harvest, last, late, row["quantity"])
        for lot, output in self.outputs[node]:
            subtype = lot.solved["subtype"] or output.get("subtype", usual)
            harvest, each = lot.ready - lot.solved["age"], output.get("quantity", 1.0)
            late = bool(lot.source.recipe or (lot.source.origin and lot.ready == lot.period))
            quantity = lot.quantity * each
            if lot.node != node and not as_solved:  # A by-product's move is rounded too.
                quantity = lot.source.product.uom_id.round(quantity, rounding_method="DOWN")
            if each:
                last, late = harvest + lives[subtype] - 1, late and lot.index not in self.awaited
                yield Receipt(lot.ready, subtype, harvest, last, late, quantity, lot, each)

    def _needs(self, node: str, as_solved: bool) -> dict[Need, float]:
        needs: dict[Need, float] = defaultdict(float)
        product = self.products[node]
        for row in product["firm_demand"]:
            period, subtype = row["period"], row.get("subtype", "")
            oldest, is_sale = period - row.get("max_age", inf), not row.get("component")
            needs[Need(FIRM, period, is_sale, not subtype, subtype, oldest, inf)] += row["quantity"]
        if not any(product.get("spread", ())):  # Otherwise the plan has a margin.
            forecast = zip(product.get("demand", ()), product.get("ordered", ()), strict=True)
            for period, (mean, ordered) in enumerate(forecast, 1):
                if mean > ordered:
                    needs[Need(FORECAST, period, True, True, "", -inf, inf)] = mean - ordered
        for lot in self.users[node]:
            if lot.source.origin:
                harvest = lot.ready - lot.solved["age"]
                ages = "usable_periods" in product["subtypes"][0]
                harvests = (harvest, harvest) if ages else (-inf, inf)
                need = Need(
                    TRANSFER, lot.period, False, False, lot.solved["subtype"] or "", *harvests
                )
                needs[need] += lot.quantity
            else:
                linear = lot.quantity * lot.linear_inputs[node]
                need = Need(FIRM, lot.period, False, True, "", -inf, inf)
                needs[need] += linear if as_solved else lot.takes(node)
        return needs


def _cut(
    lots: list[Lot], use: Callable[[Lot], float], excess: float, only_excess: bool = False
) -> None:
    """Free `excess` of what the lots use: first from what rounding added, the latest lot first."""
    lots = sorted(lots, key=lambda lot: (not lot.is_pinned, lot.period, lot.quantity), reverse=True)
    for method in ("UP", "DOWN") if only_excess else ("UP", "DOWN", None):
        for lot in lots:
            if excess <= NOISE:
                return
            quantity, before = lot.quantity, use(lot)
            if method:
                lot.quantity = min(quantity, lot.rounded(lot.solved["quantity"], method))
            else:
                _shrink(lot, use, before - excess + NOISE)
            if (freed := before - use(lot)) <= 0:
                lot.quantity = quantity
            excess -= freed


def _shrink(lot: Lot, use: Callable[[Lot], float], limit: float) -> None:
    """To the most that keeps within the limit."""

    def use_at(steps: int) -> float:
        lot.quantity = round(steps * lot.sizing.step, 6)
        return use(lot)

    steps = range(round(lot.quantity / lot.sizing.step) + 1)
    use_at(max(bisect_right(steps, limit, key=use_at) - 1, 0))
