"""Simulated annealing on the master production schedule, valued by simulation.

In: a solution of the MIP for mean demand. Out: each simulated product's `Schedule`.

A move changes some lots of one product. If they outgrow a line or a component, they eject a part
of another product's lot. All moves meet the same streams (common random numbers).
"""

import random
from collections import defaultdict
from math import log

import numpy as np

from solver_sidecar.network.heuristic.moves import Move, Moves
from solver_sidecar.network.heuristic.resources import BillOfResources, Resources
from solver_sidecar.network.heuristic.schedule import Schedule, decision_period
from solver_sidecar.network.heuristic.simulation import Simulation
from solver_sidecar.network.mip.solution import SAME_QUANTITY
from solver_sidecar.network.params import PARAMS
from solver_sidecar.solving.arrays import FloatArray
from solver_sidecar.solving.deadline import Deadline

OVERDRAWN = -1e-6
Change = tuple["Item", int, float]  # With a lot's position, and its quantity before.


class MasterSchedule:
    """The schedules of all simulated products, which share what the plan leaves spare."""

    def __init__(self, resources: Resources) -> None:
        self.resources, self.network = resources, resources.network
        simulated = filter(self.network.simulated.__contains__, self.network.products)
        self.schedules = [Schedule(resources, name) for name in simulated]
        users = defaultdict(set)
        for schedule in self.schedules:
            for use in (use for bill in schedule.bills.values() for use in bill.uses):
                users[use.resource.pool].add(schedule.product.id)
        self._users = {pool: len(products) for pool, products in users.items()}

    def share(self, schedule: Schedule) -> FloatArray:
        """By lot, the part of the slack that it can count on, as other products want it too."""
        bills = schedule.bills.values()
        users = [max((self._users[u.resource.pool] for u in b.uses), default=1) for b in bills]
        return np.array(users, float) ** -PARAMS.slack_pooling

    def room(self, schedule: Schedule) -> FloatArray:
        lots = zip(schedule.bills.values(), schedule.quantities, schedule.running, strict=True)
        room = self.resources.room
        return np.array([room(bill, q, set_up=running and not q) for bill, q, running in lots])


class Item:
    """One product's state in the annealer: its lots, and their simulated margin."""

    def __init__(self, master: MasterSchedule, schedule: Schedule, rng: random.Random) -> None:
        network, self.master, self.schedule = master.network, master, schedule
        self.bills: list[BillOfResources] = list(schedule.bills.values())
        self.quantities, self.moves = schedule.quantities, Moves(schedule, rng)
        self._share = master.share(schedule)
        costs = network.costs[schedule.product.id]
        margin = max(costs.value - costs.unit, PARAMS.min_margin * costs.value)
        self.margin_a_period = self.moves.demand * margin
        # Simulation finds small gains by chance, which are no reason to change a distant draft.
        self.change_costs = [
            draft and network.request.min_gain
            + PARAMS.churn_cost * draft * costs.value * (decision_period(network, lot) > 1)
            for lot, draft in zip(schedule.lots, self.moves.drafts, strict=True)
        ]  # fmt: skip
        self.resample(rng)

    def resample(self, rng: random.Random) -> None:
        streams = np.random.default_rng(rng.getrandbits(32))
        self._simulation = Simulation(self.schedule, PARAMS.streams, streams)
        self.refresh()

    def refresh(self) -> None:
        self._room = self.master.room(self.schedule)
        self.value = self.simulate()

    def simulate(self) -> float:
        return self._simulation.margin(self._room, self._share)

    def move_to_drafts(self) -> Move:
        """The move that would restore the drafts."""
        pairs = enumerate(zip(self.moves.drafts, self.quantities, strict=True))
        return {lot: draft for lot, (draft, quantity) in pairs if draft != quantity}

    def set(self, lot: int, quantity: float) -> float:
        """Returns what the change costs."""
        old, draft = self.quantities[lot].item(), self.moves.drafts[lot]
        self.quantities[lot] = quantity
        differed, differs = (abs(each - draft) > SAME_QUANTITY for each in (old, quantity))
        churn = self.change_costs[lot] * (differs - differed)
        return self.master.resources.change(self.bills[lot], old, quantity) + churn


class Annealer:
    def __init__(self, master: MasterSchedule) -> None:
        self.resources = master.resources
        self.rng = random.Random(master.network.request.options.seed)
        self.items = [Item(master, own, self.rng) for own in master.schedules if own.lots]
        self._users: dict[object, list[tuple[Item, int]]] = defaultdict(list)
        for item in self.items:
            for lot, bill in enumerate(item.bills):
                for use in bill.uses:
                    self._users[use.resource.pool].append((item, lot))
        self._changes: list[Change] = []
        self._cost = 0.0

    def run(self, deadline: Deadline) -> None:
        self._start_from_drafts()
        self._anneal(deadline)
        self._restore_drafts()

    def _anneal(self, deadline: Deadline) -> None:
        """Geometric cooling, by the share of the rounds or of the time, whichever is larger."""
        seconds, cooling = deadline.remaining, PARAMS.end_temperature / PARAMS.start_temperature
        for done in range(PARAMS.rounds):
            for item in self.items:
                if deadline.passed:
                    return
                progress = max(done / PARAMS.rounds, 1 - deadline.remaining / seconds)
                temperature = item.margin_a_period * PARAMS.start_temperature * cooling**progress
                item.refresh()
                for _ in range(PARAMS.moves_a_period * item.schedule.network.periods):
                    metropolis = temperature * log(1 - self.rng.random())
                    self._try(item, item.moves.draw(), least_gain=metropolis)

    def _start_from_drafts(self) -> None:
        """Warm start: the drafts, which are tuned already, and after them the MIP's lots."""
        drafted = [item for item in self.items if any(item.moves.drafts)]
        for item in drafted:
            last = max(lot for lot, draft in enumerate(item.moves.drafts) if draft)
            for lot in range(last + 1):
                self._set(item, lot, 0.0)
        for item in drafted:
            for lot, draft in enumerate(item.moves.drafts):
                if draft:
                    room = self.resources.room(item.bills[lot], 0.0)
                    self._set(item, lot, item.moves.orderable(lot, min(draft, room), down=True))
        if any(item.simulate() == -np.inf for item in drafted):
            self._undo()
        self._changes, self._cost = [], 0.0
        for item in self.items:
            item.refresh()

    def _restore_drafts(self) -> None:
        """Validate out of sample: a change to a draft stays only if it gains on new streams too."""
        items = [item for item in self.items if any(item.moves.drafts) and item.move_to_drafts()]
        for item in items:
            item.resample(self.rng)
        # Another seed would also find some gain, so a product's changes must beat that noise.
        # The second pass can use the capacity that the first has freed.
        for item in (*items, *items):
            noise = PARAMS.search_noise * item.margin_a_period * item.schedule.network.periods
            self._try(item, item.move_to_drafts(), least_gain=-noise)
        for item in items:
            last = max(lot for lot, draft in enumerate(item.moves.drafts) if draft)
            changes = [row for row in item.move_to_drafts().items() if row[0] <= last]
            for first in range(len(changes)):
                for count in (len(changes), 2, 1):
                    self._try(item, dict(changes[first : first + count]), least_gain=0.0)

    def _try(self, item: Item, move: Move, least_gain: float) -> None:
        """Apply a move, and undo it unless it is feasible and gains more than `least_gain`."""
        quantities = {lot: item.moves.orderable(lot, wanted) for lot, wanted in move.items()}
        for lot in sorted(quantities, key=lambda lot: quantities[lot] - item.quantities[lot]):
            if quantities[lot] != item.quantities[lot]:
                self._set(item, lot, quantities[lot])
                if quantities[lot] and not self._make_room(item, lot):
                    self._undo()
                    return
        values = {own: own.simulate() for own in dict.fromkeys(own for own, *_ in self._changes)}
        gain = sum(value - own.value for own, value in values.items()) - self._cost
        if gain > least_gain:
            for own, value in values.items():
                own.value = value
            self._changes, self._cost = [], 0.0
        else:
            self._undo()

    def _make_room(self, item: Item, lot: int) -> bool:
        bill = item.bills[lot]
        for use in bill.uses:
            if use.resource.free < OVERDRAWN and self.rng.random() < PARAMS.ejection_share:
                rivals = [
                    (own, n) for own, n in self._users[use.resource.pool] if own.quantities[n]
                ]
                rivals = [row for row in rivals if row != (item, lot)]
                for own, other in self.rng.sample(rivals, min(len(rivals), PARAMS.max_ejections)):
                    if use.resource.free < OVERDRAWN:
                        self._eject(own, other)
        if any(use.resource.free < OVERDRAWN for use in bill.uses):
            self._cut(item, lot)
        return all(use.resource.free >= OVERDRAWN for use in bill.uses)

    def _eject(self, item: Item, lot: int) -> None:
        """What the lot loses goes to a neighbour, as far as that has room."""
        lost = self._cut(item, lot)
        other = item.moves.neighbour(lot)
        if other is not None and self.rng.random() < PARAMS.reinsertion_share:
            quantity = item.quantities[other].item()
            wanted = min(quantity + lost, self.resources.room(item.bills[other], quantity))
            if (raised := item.moves.orderable(other, wanted, down=True)) > quantity:
                self._set(item, other, raised)

    def _cut(self, item: Item, lot: int) -> float:
        before = item.quantities[lot].item()
        room = min(self.resources.room(item.bills[lot], before), before)
        self._set(item, lot, item.moves.orderable(lot, room, down=True))
        return before - item.quantities[lot].item()

    def _set(self, item: Item, lot: int, quantity: float) -> None:
        self._changes.append((item, lot, item.quantities[lot].item()))
        self._cost += item.set(lot, quantity)

    def _undo(self) -> None:
        for item, lot, quantity in reversed(self._changes):
            item.set(lot, quantity)
        self._changes, self._cost = [], 0.0
