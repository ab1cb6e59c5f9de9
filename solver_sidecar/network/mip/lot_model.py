"""The lots of the MIP, their setups and their lines: constraints (1) to (7), and pins."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import product as pairs
from math import ceil

from solver_sidecar.network.graph import Arc, Network, count
from solver_sidecar.network.mip.pins import add_pins
from solver_sidecar.network.mip.solution import (
    block_totals,
    counts_as_change,
    draft_key,
    line_loads,
    unit_cost,
)
from solver_sidecar.network.params import PARAMS
from solver_sidecar.network.plan import Lot
from solver_sidecar.network.records import Line, Operation, Source
from solver_sidecar.solving.lp import LinearProgram, Terms

Slot = tuple[str, int]  # A line, a block or a product, in a period.


class LotModel:
    """`free` lots are variables, and `fixed` ones constants."""

    def __init__(self, network: Network, free: Iterable[Lot], fixed: Mapping[Lot, float]) -> None:
        self.network, self.program = network, LinearProgram(network.request.options.seed)
        self.choices: list[int] = []  # The integer variables of the first stage: mostly setups.
        self.roundings: list[int] = []  # Large counts of batches or multiples, relaxed at first.
        self.quantity: dict[Lot, int] = {}
        self.setup: dict[Lot, int] = {}  # Its own, or else its block's.
        self._fixed_loads = line_loads(network, fixed)
        self._fixed_blocks = block_totals(network, fixed)
        self._loads: dict[Slot, Terms] = defaultdict(list)
        self._blocks: dict[Slot, tuple[int, Terms]] = {}
        for lot in free:
            self._add_lot(lot, network.arcs[lot])
        self._block_min_lots()
        self._keep_drafts()
        add_pins(network, self.program, self.quantity, fixed)

    def add_choice(self, objective: float = 0.0, upper: int = 1) -> int:
        self.choices.append(self.program.add_variable(upper, objective))
        return self.choices[-1]

    def add_capacities(self, waits: Mapping[Slot, int | None]) -> None:
        """`waits` has z by product and period: a binary variable, or None if it is fixed at 1."""
        idle: dict[Slot, int] = {}
        for (product, period), chosen in waits.items():
            users = (s for s in self.network.used_by[product] if not s.duration)
            makers = self.network.yielded_by[product]
            for first, then in pairs(self._lines(makers, period), self._lines(users, period)):
                if first is not then:
                    self._precedence(first, then, period, chosen, idle)
        for slot in self._loads:
            self._capacity(slot)

    def _add_lot(self, lot: Lot, arc: Arc) -> None:
        source = arc.source
        x = self.quantity[lot] = self.program.add_variable(
            arc.largest, -unit_cost(self.network, arc)
        )
        orders, most = None, count(arc.largest, source.max_lot)
        has_setup = source.setup_cost or any(row.setup_time for row in source.operations)
        if has_setup or source.min_lot or (source.max_lot and source.operations):
            orders = self.setup[lot] = self.add_choice(-source.setup_cost, most)
            self._setup_forcing(arc, x, orders)
        if source.multiple:
            self._multiples(arc, source.multiple, x)
        if arc.block:
            self._block_forcing(
                lot, arc, (orders, most) if orders is not None else (x, arc.largest)
            )
        for operation in source.operations:
            self._add_load(arc, operation, x, orders)

    def _add_load(self, arc: Arc, operation: Operation, x: int, orders: int | None) -> None:
        load = self._loads[operation.line, arc.work_period]
        if orders is not None and operation.setup_time:
            load.append((orders, operation.setup_time))
        if batch := operation.batch:
            load.append((self._batch_count(arc, batch, x, orders), operation.unit_time * batch))
        else:
            load.append((x, operation.unit_time))

    def _setup_forcing(self, arc: Arc, x: int, orders: int) -> None:
        """(1) min_lot·y ≤ x ≤ min(M, max_lot)·y"""
        size = min(arc.largest, arc.source.max_lot or arc.largest)
        self.program.add_constraint([(x, 1), (orders, -size)], 0)
        if arc.source.min_lot:
            self.program.add_constraint([(orders, arc.source.min_lot), (x, -1)], 0)

    def _multiples(self, arc: Arc, multiple: float, x: int) -> None:
        """(2) x = multiple·m"""
        steps = self._add_count(round(arc.largest / multiple))
        self.program.add_constraint([(x, 1), (steps, -multiple)], 0, 0)

    def _batch_count(self, arc: Arc, batch: float, x: int, orders: int | None) -> int:
        """(4) x + unfilled·(y − 1) ≤ batch·b, as each full order ends on a partly filled batch."""
        full, most = arc.source.max_lot, count(arc.largest, arc.source.max_lot)
        unfilled = max(count(full, batch) * batch - full, 0) if full and most > 1 else 0.0
        batches = self._add_count(ceil(arc.largest / batch) + most)
        terms = [(x, 1.0), (batches, -batch)]
        terms += [(orders, unfilled)] if orders is not None and unfilled else []
        self.program.add_constraint(terms, unfilled)
        return batches

    def _capacity(self, slot: Slot) -> None:
        """(5) Idle time + setup times + run times ≤ C, less the time of the fixed lots."""
        line, period = slot
        free = self.network.lines[line].capacity[period - 1] - self._fixed_loads[slot]
        self.program.add_constraint(_summed(self._loads[slot]), max(free, 0.0))

    def _add_count(self, upper: int) -> int:
        variable = self.program.add_variable(upper)
        (self.roundings if upper > PARAMS.max_integer_count else self.choices).append(variable)
        return variable

    def _block_forcing(self, lot: Lot, arc: Arc, forced: tuple[int, float]) -> None:
        """(3) y ≤ M·Y. `forced` is y, or x for a lot with no setup, and its upper bound M."""
        assert arc.block
        block, slot = arc.block, (arc.block.id, arc.work_period)
        if slot not in self._blocks:
            paid = slot in self._fixed_blocks
            self._blocks[slot] = self.add_choice(0 if paid else -block.setup_cost), []
            if paid:
                self.program.fix(self._blocks[slot][0], 1)
            elif block.line and block.setup_time:
                self._loads[block.line, slot[1]].append((self._blocks[slot][0], block.setup_time))
        setup, members = self._blocks[slot]
        members.append((self.quantity[lot], -1))
        self.setup.setdefault(lot, setup)
        self.program.add_constraint([(forced[0], 1), (setup, -forced[1])], 0)

    def _block_min_lots(self) -> None:
        """(3) Σ x ≥ min_lot·Y, over a block's lots."""
        for slot, (setup, members) in self._blocks.items():
            missing = self.network.blocks[slot[0]].min_lot - self._fixed_blocks.get(slot, 0)
            if missing > 0 and slot not in self.network.pinned_blocks:
                self.program.add_constraint([(setup, missing), *members], 0)

    def _keep_drafts(self) -> None:
        """(7) A draft that keeps its quantity earns `min_gain`, and an order beside it costs it."""
        network, by_key = self.network, defaultdict(list)
        for lot in self.quantity:
            if counts_as_change(network, lot):
                by_key[draft_key(lot)].append(lot)
        for key, lots in by_key.items():
            total = [(self.quantity[lot], 1.0) for lot in lots]
            most = sum(network.arcs[lot].largest for lot in lots)
            if key in network.rewards:
                draft = network.drafts[key]
                kept, most = self.add_choice(network.rewards[key]), max(most, draft)
                self.program.add_constraint([*total, (kept, -draft)], most, 0)
                self.program.add_constraint([*total, (kept, most - draft)], most)
            else:
                added = self.add_choice(-network.request.min_gain)
                self.program.add_constraint([*total, (added, -most)], 0)

    def _lines(self, sources: Iterable[Source], period: int) -> list[Line]:
        made = (source for source in sources if source.kind == "make")
        names = dict.fromkeys(row.line for source in made for row in source.operations)
        return [line for name in names if (line := self.network.lines[name]).capacity[period - 1]]

    def _precedence(
        self, first: Line, then: Line, period: int, chosen: int | None, idle: dict[Slot, int]
    ) -> None:
        """(6) If z = 1, line `then` is idle until line `first` has done its period's work."""
        for line in (first, then):
            if (slot := (line.id, period)) not in idle:
                idle[slot] = self.program.add_variable(line.capacity[period - 1])
                self._loads[slot].append((idle[slot], 1))
        at = period - 1
        opens = [line.opens[at] if line.opens else 0.0 for line in (first, then)]
        closes = first.closes[at] if first.closes else opens[0] + first.capacity[at]
        if (overlap := closes - opens[1]) > 0:
            spare = max(first.capacity[at] - self._fixed_loads[first.id, period], 0.0)
            terms = [*_summed(self._loads[first.id, period]), (idle[then.id, period], -1.0)]
            if chosen is None:
                self.program.add_constraint(terms, spare - overlap)
            else:
                self.program.add_constraint([*terms, (chosen, overlap)], spare)


def _summed(terms: Terms) -> Terms:
    """Two operations of a source may share a line, and HiGHS refuses a variable twice in a row."""
    totals: dict[int, float] = defaultdict(float)
    for variable, coefficient in terms:
        totals[variable] += coefficient
    return list(totals.items())
