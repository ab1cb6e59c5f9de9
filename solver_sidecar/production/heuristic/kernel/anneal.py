"""Simulated annealing with ejection chains. `anneal` is the main loop, and accepts the moves.

In: a feasible `PlanState` and an `AnnealingSchedule`. Out: the state, changed in place.

Every plan visited respects capacity, minimum lots and components. A run that grows past a limit is
reduced, or ejects part of a competing run, which may then be reinserted on another line or period.
"""

from math import floor, log
from typing import NamedTuple

from solver_sidecar.production.heuristic.kernel import moves
from solver_sidecar.production.heuristic.kernel.evaluate import StockState, evaluate
from solver_sidecar.production.heuristic.kernel.state import (
    FEASIBILITY_TOLERANCE,
    SMALLEST_RUN,
    PlanState,
    Row,
    below_min_lot,
    component_shortage,
    in_full_batches,
    overtime,
    randrange,
    set_run,
    uniform,
)
from solver_sidecar.solving.arrays import FloatArray, IntArray
from solver_sidecar.solving.jit import compiled, inlined

NO_COMPONENT = -1


class AnnealingSchedule(NamedTuple):
    """A number of moves on some products and periods, with geometric cooling."""

    products: IntArray
    start: int
    end: int
    moves: int
    temperature: float  # At the first move, as a share of a product's `temperature_scale`.
    cooling: float  # Multiplies the temperature after each move.
    shortage_penalty: float  # For a unit of priority demand missed; divided by temperature².


@inlined
def _competing_run(state: PlanState, number: int, period: int, component: int) -> tuple[int, int]:
    """Another run on the same line that day, or one that uses the component; else this one."""
    rng, count = state.rng[0], len(state.routings)
    day = period
    if component != NO_COMPONENT and uniform(rng) < 0.5:
        near = period + randrange(rng, 5) - 2
        day = randrange(rng, state.made.shape[1]) if uniform(rng) < 0.5 else near
        day = min(max(day, 0), state.made.shape[1] - 1)
    for _ in range(2 * count):
        other = randrange(rng, count)
        routing = state.routings[other]
        if state.made[other, day] > 0 and (other != number or day != period):
            if component == NO_COMPONENT:
                if routing.line == state.routings[number].line:
                    return other, day
            elif state.recipes[routing.product, component] > 0:
                return other, day
    return number, period


@inlined
def _violation(state: PlanState, routing: Row, period: int) -> tuple[float, int]:
    """The overtime on a run's line, or else the shortage of a component, and which one."""
    excess = overtime(state, routing.line, period)
    component = 0
    while excess == 0 and component < state.recipes.shape[1]:
        if state.recipes[routing.product, component] > 0:
            excess = component_shortage(state, component)
        component += 1
    return excess, component - 1


@inlined
def _reduced_quantity(
    state: PlanState, number: int, period: int, excess: float, component: int
) -> float:
    routing, made = state.routings[number], state.made[number, period]
    if component != NO_COMPONENT:
        return made - excess / state.recipes[routing.product, component]
    unit_time = routing.unit_time
    fits = in_full_batches(routing, made) - excess / unit_time if unit_time > 0 else 0.0
    if routing.batch > 0 and fits > 0:
        return routing.batch * floor(fits / routing.batch + FEASIBILITY_TOLERANCE)
    return fits


@inlined
def _reinsert(state: PlanState, number: int, period: int, quantity: float) -> None:
    """Queue an ejected quantity where the move began, or nearby, or drop it."""
    rng, product, variant = state.rng[0], state.routings[number].product, uniform(state.rng[0])
    if variant < 0.3:
        first = state.undo_log[0]
        line = state.routings[first.routing].line
        number, period = moves.routing_on(state, product, line), first.period
    elif variant < 0.65:
        direction = -1 if variant < 0.55 else 1
        number, period = moves.next_run(state, product, period + direction, direction)
    elif variant < 0.8:
        row = state.products[product]
        number = row.first_routing + randrange(rng, row.end_routing - row.first_routing)
        period = max(period - randrange(rng, 3), 0)
    else:
        number = moves.NO_ROUTING
    moves.enqueue(state, number, period, quantity)


@inlined
def _apply_change(
    state: PlanState, number: int, period: int, delta: float, max_queued: int
) -> bool:
    """Change a run, and reduce runs until the plan is feasible. Returns whether it is."""
    rng, routing, made = state.rng[0], state.routings[number], state.made[number, period]
    quantity = made + delta
    if delta > 0:
        gap = state.blocks[routing.block].min_lot - state.block_days[routing.block, period].output
        quantity = min(max(quantity, made + gap), state.largest[number, period])
    move = state.move[0]
    changed, day, eject = number, period, uniform(rng) < 0.6
    for cut in range(state.max_cuts + 1):
        if move.logged == len(state.undo_log):
            break
        change = state.undo_log[move.logged]
        change.routing, change.period, change.quantity = changed, day, state.made[changed, day]
        move.logged += 1
        set_run(state, changed, day, quantity if quantity >= SMALLEST_RUN else 0.0)
        if delta < 0:
            return True
        excess, component = _violation(state, routing, period)
        if excess == 0:
            return True
        changed, day = number, period
        if eject and cut < state.max_cuts - 2:
            changed, day = _competing_run(state, number, period, component)
        quantity = max(_reduced_quantity(state, changed, day, excess, component), 0.0)
        if move.queued < max_queued:
            _reinsert(state, changed, day, state.made[changed, day] - quantity)
    return False


@inlined
def _apply_move(state: PlanState) -> bool:
    """Apply the queued changes. Returns whether the plan has changed and is feasible."""
    move = state.move[0]
    move.logged, move.cost = 0, 0.0
    applied, max_queued = 0, move.queued + state.max_ejections
    while applied < move.queued:
        queued = state.queue[applied]
        applied += 1
        if not _apply_change(state, queued.routing, queued.period, queued.quantity, max_queued):
            return False
    for position in range(move.logged):
        change = state.undo_log[position]
        if below_min_lot(state, state.routings[change.routing].block, change.period):
            return False
    return move.logged > 0


@inlined
def _gain(state: PlanState, stock: StockState, shortage_cost: float) -> float:
    """The change in penalised profit. Only the products that the move changed are evaluated."""
    gain = -state.move[0].cost
    for position in range(state.move[0].logged):
        number = state.routings[state.undo_log[position].routing].product
        product = state.products[number]
        if not product.evaluated:
            product.evaluated = 1
            product.new_shortage, product.new_margin = evaluate(stock, number, state.output[number])
            gain += product.new_margin - product.margin
            if abs(product.new_shortage - product.shortage) > FEASIBILITY_TOLERANCE:
                gain -= shortage_cost * (product.new_shortage - product.shortage)
    return gain


@inlined
def _commit_or_undo(state: PlanState, accepted: bool) -> None:
    for position in range(state.move[0].logged - 1, -1, -1):
        change = state.undo_log[position]
        product = state.products[state.routings[change.routing].product]
        product.evaluated = 0
        if accepted:
            product.shortage, product.margin = product.new_shortage, product.new_margin
        else:
            set_run(state, change.routing, change.period, change.quantity)


@compiled
def anneal(state: PlanState, stock: StockState, schedule: AnnealingSchedule) -> None:
    rng, temperature = state.rng[0], schedule.temperature
    for _ in range(schedule.moves):
        number = schedule.products[randrange(rng, len(schedule.products))]
        moves.propose(state, number, schedule.start + randrange(rng, schedule.end - schedule.start))
        accepted = _apply_move(state)
        if accepted:
            # The Metropolis criterion: accept a loss with probability exp(−loss ÷ temperature).
            scale = state.products[number].temperature_scale
            threshold = temperature * scale * log(1 - uniform(rng))
            accepted = _gain(state, stock, schedule.shortage_penalty / temperature**2) >= threshold
        _commit_or_undo(state, accepted)
        temperature *= schedule.cooling


@compiled
def load_plan(state: PlanState, stock: StockState, made: FloatArray) -> tuple[bool, float]:
    """Enter runs in an empty state. Returns whether they are feasible, and their cost."""
    state.move[0].cost, feasible = 0.0, True
    for period in range(made.shape[1]):
        for routing in range(len(made)):
            if made[routing, period] > 0:
                set_run(state, routing, period, made[routing, period])
        for line in range(len(state.capacity)):
            feasible &= overtime(state, line, period) == 0
        for block in range(len(state.blocks)):
            feasible &= not below_min_lot(state, block, period)
    for component in range(len(state.use)):
        feasible &= component_shortage(state, component) == 0
    for number in range(len(state.products)):
        product = state.products[number]
        product.shortage, product.margin = evaluate(stock, number, state.output[number])
    return feasible, state.move[0].cost
