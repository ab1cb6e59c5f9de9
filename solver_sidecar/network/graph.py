"""The time-expanded network: every lot that is possible, with what it takes and what it yields."""

from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from math import ceil, floor, inf

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.network.costs import parts, rolled_up
from solver_sidecar.network.demand import is_simulated
from solver_sidecar.network.params import PARAMS
from solver_sidecar.network.plan import KEEPS, Lot, Sublot
from solver_sidecar.network.records import Block, Input, Operation, Source, Supply
from solver_sidecar.network.schema import NetworkRequest


@dataclass(frozen=True, slots=True)
class Arc:
    """A possible lot. Its `inputs` are products, each with a quantity and its oldest vintage."""

    source: Source
    ready: int
    late: bool  # Its goods come after the period's work has begun.
    outputs: list[tuple[Sublot, float]]
    inputs: list[tuple[str, float, int | None]]
    carried: Sublot | None  # What a transfer takes.
    block: Block | None
    largest: float  # The upper bound of its quantity: the big-M.

    @property
    def work_period(self) -> int:
        """In which it takes time on its lines, and sets up its block."""
        return self.ready if self.source.kind == "make" else self.ready - self.source.duration


def count(quantity: float, size: float | None) -> int:
    """How many orders or batches of a size hold the quantity."""
    return max(ceil(quantity / size - ZERO_TOLERANCE), 1) if size else 1


def operation_time(source: Source, operation: Operation, quantity: float) -> float:
    orders = count(quantity, source.max_lot)
    if batch := operation.batch:
        full = source.max_lot or 0.0
        last = quantity - (orders - 1) * full
        quantity = batch * ((orders - 1) * count(full, batch) + count(last, batch))
    return orders * operation.setup_time + quantity * operation.unit_time


class Network:
    def __init__(self, request: NetworkRequest) -> None:
        self.request, self.periods = request, request.periods
        by_id = {product.id: product for product in request.products}
        self.products = {name: by_id[name] for name in request.components_first()}
        self.subtypes = {(p.id, s.id): s for p in request.products for s in p.subtypes}
        self.lines = {line.id: line for line in request.lines}
        self.blocks = {block.id: block for block in request.blocks}
        self.sources: dict[str, list[Source]] = {name: [] for name in self.products}
        self.yielded_by: dict[str, list[Source]] = defaultdict(list)  # By-products too.
        self.used_by: dict[str, list[Source]] = defaultdict(list)
        for source in request.sources:
            self.sources[source.product].append(source)
            for name in dict.fromkeys(row.product for row in source.yields):
                self.yielded_by[name].append(source)
            for name, _each in parts(source):
                self.used_by[name].append(source)
        self.costs = rolled_up(self.products, self.sources, self.blocks, self.periods)
        self.top_value = max((costs.value for costs in self.costs.values()), default=0.0)
        self.drafts: dict[tuple[str, int, str], float] = defaultdict(float)
        self.pins = {(pin.product, pin.period): pin.quantity for pin in request.pins}
        product_of = {source.id: source.product for source in request.sources}
        for draft in request.drafts:
            if (product_of[draft.source], draft.period) not in self.pins:
                self.drafts[draft.source, draft.period, draft.subtype or ""] += draft.quantity
        self.simulated = {name for name, product in self.products.items() if is_simulated(product)}
        tuned = {source.id for name in self.simulated for source in self.sources[name]}
        # What the MIP earns by keeping a draft. The annealer weighs those of simulated products.
        self.rewards = {key: request.min_gain for key in self.drafts if key[0] not in tuned}
        self.drafted_sources = {source for source, *_ in self.rewards}
        self.arcs: dict[Lot, Arc] = {}
        self.lots: dict[str, list[Lot]] = {name: [] for name in self.products}  # By product.
        self._first: dict[str, dict[Sublot, int]] = defaultdict(dict)  # When it can first be had.
        self._stocked: set[Sublot] = set()
        self._useful = self._useful_lots()
        self._expand()
        pinned = (arc for lot, arc in self.arcs.items() if self.pin_of(lot))
        # These have no minimum lot in that period.
        self.pinned_blocks = {(arc.block.id, arc.work_period) for arc in pinned if arc.block}

    def holding_drafts(self) -> "Network":
        """For the annealer's start, in which levels and warehouses must fit its drafts."""
        held = copy(self)
        linked = (s for s in self.request.sources if s.origin or self.used_by[s.product])
        values = {s.id: self.costs[s.product].value for s in linked if s.product in self.simulated}
        drafts = (row for row in self.drafts.items() if row[0][0] in values)
        held.rewards = self.rewards | {key: draft * values[key[0]] for key, draft in drafts}
        return held

    def pin_of(self, lot: Lot) -> tuple[str, int] | None:
        """Its key in `pins`, if it has one."""
        key = self.arcs[lot].source.product, lot.period
        return key if key in self.pins else None

    def sublot(self, product: str, subtype: str | None, vintage: int) -> Sublot:
        subtype = subtype or self.products[product].subtypes[0].id
        ages = self.subtypes[product, subtype].usable_periods
        return Sublot(product, subtype, vintage if ages else KEEPS)

    def supplied(self, product: str) -> Iterator[tuple[Sublot, Supply]]:
        """The product's stock and open orders that can be used."""
        for row in self.products[product].supply:
            sublot = self.sublot(product, row.subtype, row.period - row.age)
            if row.quantity and row.period <= self.last_period(sublot):
                yield sublot, row

    def last_period(self, sublot: Sublot) -> float:
        usable = self.subtypes[sublot[:2]].usable_periods
        return sublot.vintage + usable - 1 if usable else inf

    def age(self, sublot: Sublot, period: int) -> int:
        return max(period - sublot.vintage, 0) if self.subtypes[sublot[:2]].usable_periods else 0

    def is_young_enough(self, sublot: Sublot, oldest: int | None) -> bool:
        return oldest is None or sublot.vintage >= oldest or self.last_period(sublot) == inf

    def end_value(self, sublot: Sublot) -> float:
        """What a unit is worth after the last period, by the life that it has left."""
        end, usable = self.products[sublot.product].end_stock, self.subtypes[sublot[:2]]
        left = self.last_period(sublot) - self.periods
        if not end or left < 1:
            return 0.0
        return end.value * min(left / max((usable.usable_periods or 0) - 1, 1), 1)

    def reachable(self, product: str, period: int) -> list[Sublot]:
        """The sublots that some plan could have in a period."""
        found = self._first[product].items()
        return [sublot for sublot, first in found if first <= period <= self.last_period(sublot)]

    def _useful_lots(self) -> dict[str, float]:
        """By source, a lot that covers all demand: the big-M where no line gives a smaller one."""
        own, used, useful = {}, defaultdict[str, float](float), {}
        for name, product in self.products.items():
            forecast = sum(product.demand) + PARAMS.max_safety * sum(product.spread)
            firm = sum(row.quantity for row in product.firm_demand)
            own[name] = forecast + firm + (product.end_stock.up_to if product.end_stock else 0)
        drafted = defaultdict[str, float](float)
        for (source_id, *_), quantity in self.drafts.items():
            drafted[source_id] = max(drafted[source_id], quantity)
        pinned = defaultdict[str, float](float)
        for (name, _period), quantity in self.pins.items():
            pinned[name] += quantity
        for name in reversed(self.products):
            taken = defaultdict[str, float](float)
            for source in self.sources[name]:
                wanted = max(
                    (own[row.product] + used[row.product]) / row.quantity
                    / max((1 - self.products[row.product].decay) ** self.periods, 0.01)
                    for row in source.yields
                    if row.quantity
                )  # fmt: skip
                wanted = (wanted and max(wanted, drafted[source.id])) + pinned[name]
                block = self.blocks.get(source.block or "")
                rounding = max(source.min_lot, block.min_lot if block else 0, source.multiple or 0)
                useful[source.id] = wanted and min(wanted + rounding, PARAMS.max_lot)
                for part, each in parts(source) if wanted else ():
                    taken[part] = max(taken[part], each * (wanted + rounding * self.periods))
            for part, quantity in taken.items():
                used[part] += quantity
        return useful

    def _expand(self) -> None:
        for name in self.products:
            for sublot, row in self.supplied(name):
                self._reach(sublot, row.period)
                self._stocked.add(sublot)
        sources = [s for own in self.sources.values() for s in own if self._useful[s.id]]
        allowed = {s.id: set(s.periods) for s in sources if s.periods is not None}
        for period in range(1, self.periods + 1):
            for source in sources:
                in_time = period + source.duration <= self.periods
                if in_time and period in allowed.get(source.id, [period]):
                    self._add_lots(source, period)

    def _add_lots(self, source: Source, period: int) -> None:
        ready, block = period + source.duration, self.blocks.get(source.block or "")
        largest = self._largest(source, ready if source.kind == "make" else period, block)
        if (pin := self.pins.get((source.product, period))) is not None:
            largest = min(largest, _rounded_down(pin, source.multiple))
        if largest <= ZERO_TOLERANCE or largest < source.min_lot - ZERO_TOLERANCE:
            return
        late = source.kind == "make" or (source.kind == "transfer" and not source.duration)
        for lot, carried in self._variants(source, period):
            yields = defaultdict[Sublot, float](float)
            for row in source.yields:
                sublot = self.sublot(row.product, lot.subtype or row.subtype, lot.vintage)
                yields[sublot] += row.quantity
            outputs = [
                (s, each) for s, each in yields.items() if each and self.last_period(s) >= ready
            ]
            if any(sublot.product == source.product for sublot, _each in outputs):
                inputs = [_input(row, lot) for row in source.inputs if row.quantity]
                self.arcs[lot] = Arc(source, ready, late, outputs, inputs, carried, block, largest)
                self.lots[source.product].append(lot)
                for sublot, _each in outputs:
                    self._reach(sublot, ready)
                    if carried in self._stocked:
                        self._stocked.add(sublot)

    def _variants(self, source: Source, period: int) -> Iterator[tuple[Lot, Sublot | None]]:
        """A lot for each vintage that its goods can have."""
        if source.origin:
            for sublot in self._worth_taking(source.origin, period):
                yield Lot(source.id, period, sublot.vintage, sublot.subtype), sublot
            return
        freshest, vintages = period + source.duration - source.age, set[int]()
        for part in (row for row in source.inputs if row.quantity):
            if not (sublots := self._worth_taking(part.product, period)):
                return
            if part.age_offset is not None and inf not in map(self.last_period, sublots):
                vintages.update(sublot.vintage - part.age_offset for sublot in sublots)
                freshest = min(freshest, max(s.vintage for s in sublots) - part.age_offset)
        for vintage in sorted({freshest, *(v for v in vintages if v < freshest)}):
            yield Lot(source.id, period, vintage), None

    def _worth_taking(self, product: str, period: int) -> list[Sublot]:
        """Those in stock or on order, and the freshest few of those that a plan could add."""
        sublots = self.reachable(product, period)
        recent = sorted({sublot.vintage for sublot in sublots})[-PARAMS.max_vintages :]
        return [sublot for sublot in sublots if sublot in self._stocked or sublot.vintage in recent]

    def _largest(self, source: Source, period: int, block: Block | None) -> float:
        largest = self._useful[source.id]
        for operation in source.operations:
            time = self.lines[operation.line].capacity[period - 1] - operation.setup_time
            time -= block.setup_time if block and block.line == operation.line else 0
            if time < 0 or not self.lines[operation.line].capacity[period - 1]:
                return 0.0
            if operation.unit_time:
                largest = min(largest, _rounded_down(time / operation.unit_time, operation.batch))
        return _rounded_down(largest, source.multiple)

    def _reach(self, sublot: Sublot, period: int) -> None:
        first = self._first[sublot.product]
        first[sublot] = min(first.get(sublot, period), period)


def _input(row: Input, lot: Lot) -> tuple[str, float, int | None]:
    oldest = None if row.age_offset is None else lot.vintage + row.age_offset
    return row.product, row.quantity, oldest


def _rounded_down(quantity: float, step: float | None) -> float:
    return floor(min(quantity, PARAMS.max_lot) / step + ZERO_TOLERANCE) * step if step else quantity
