"""The annealer's neighbourhood: proposes a move, as a queue of changes to runs.

`RESIZE` changes a run's quantity, `TRANSFER` moves some of it to or from a nearby run, and `COVER`
sets it to the demand up to the next run. `SHIFT` moves a run to another period or line, `CLOSE`
removes one and `OPEN` adds one. The last three may apply to a whole block.
"""

from math import exp

from solver_sidecar.production.heuristic.kernel.state import (
    PlanState,
    in_full_batches,
    randrange,
    uniform,
)
from solver_sidecar.solving.jit import inlined

RESIZE, TRANSFER, COVER, SHIFT, CLOSE, OPEN = range(6)
MOVES = (RESIZE,) * 4 + (TRANSFER,) * 4 + (COVER,) * 2 + (SHIFT,) * 4 + (CLOSE,) * 2 + (OPEN,) * 4
"""A move is drawn from these, so each kind is listed as often as its weight."""
NO_ROUTING = -1


@inlined
def enqueue(state: PlanState, routing: int, period: int, quantity: float) -> None:
    move = state.move[0]
    if routing != NO_ROUTING and quantity != 0 and move.queued < len(state.queue):
        change = state.queue[move.queued]
        change.routing, change.period, change.quantity = routing, period, quantity
        move.queued += 1


@inlined
def next_run(state: PlanState, number: int, period: int, direction: int) -> tuple[int, int]:
    """The routing and period of a product's nearest run, from this period forwards or back."""
    product = state.products[number]
    first, end = product.first_routing, product.end_routing
    while 0 <= period < state.made.shape[1]:
        if state.output[number, period] > 0:
            routing = first + randrange(state.rng[0], end - first)
            while state.made[routing, period] == 0:
                routing = routing + 1 if routing + 1 < end else first
            return routing, period
        period += direction
    return NO_ROUTING, period


@inlined
def routing_on(state: PlanState, number: int, line: int) -> int:
    product = state.products[number]
    for routing in range(product.first_routing, product.end_routing):
        if state.routings[routing].line == line:
            return routing
    return NO_ROUTING


@inlined
def _demand_covered(
    state: PlanState, product: int, scenario: int, made: int, start: int, end: int
) -> float:
    """The demand from `start` up to `end` that goods made in period `made` could serve."""
    quantity, demand = 0.0, state.demand
    for period in range(max(start, 0), min(end, made + state.products[product].life)):
        quantity += demand[product, scenario, period] * state.acceptance[product, period - made]
    return quantity


@inlined
def _random_delta(state: PlanState, number: int, period: int) -> float:
    """A step to a whole batch, or one on a log scale of up to a few days' demand."""
    rng, routing, made = state.rng[0], state.routings[number], state.made[number, period]
    if routing.batch > 0 and uniform(rng) < 0.4:
        return in_full_batches(routing, made) + routing.batch * (randrange(rng, 3) - 1) - made
    factor = exp(1 - 9 * uniform(rng) * uniform(rng) ** 0.5)
    size = state.products[routing.product].mean_demand * factor
    return size if uniform(rng) < 0.5 else -size


@inlined
def _propose_for(
    state: PlanState,
    kind: int,
    routing: int,
    period: int,
    to_routing: int,
    to_period: int,
    scenario: int,
) -> None:
    """When a run opens, closes or shifts, the run before it gives up or takes over its demand."""
    rng, product, made = state.rng[0], state.routings[routing].product, state.made[routing, period]
    before_routing, before = next_run(state, product, min(period, to_period) - 1, -1)
    after_routing, after = next_run(state, product, max(period, to_period) + 1, 1)
    start, end = period, after
    if kind == SHIFT:
        start, end = min(period, to_period), max(period, to_period)
    elif uniform(rng) < 0.3:
        end = min(period + 1 + randrange(rng, after + 1 - period), state.made.shape[1])
    own = _demand_covered(state, product, scenario, start, start, end)
    by_previous = _demand_covered(state, product, scenario, before, start, end)
    by_previous *= before_routing != NO_ROUTING
    variant = uniform(rng)
    delta, nearby_delta = 0.0, 0.0
    if kind == RESIZE:
        delta = _random_delta(state, routing, period)
    elif kind == TRANSFER:
        delta = _random_delta(state, routing, period)
        nearby_delta = -max(delta, -made)
    elif kind == COVER:
        delta = own - made
        nearby_delta = -delta * (variant < 0.5)
    elif kind == CLOSE:
        delta = -made
        nearby_delta = (
            by_previous if variant < 0.4 else made * min(1.0, 2 * uniform(rng)) * (variant < 0.95)
        )
    elif kind == OPEN:
        delta = own if variant < 0.7 else (own + state.products[product].mean_demand) * uniform(rng)
        nearby_delta = -(by_previous if variant < 0.35 else delta * (uniform(rng) < 0.8))
    else:
        later = (1.0 if to_period > period else -1.0) * (variant < 0.7)
        delta, nearby_delta = -made, later * (by_previous if variant < 0.35 else own)
    if kind in (TRANSFER, COVER, CLOSE, OPEN) and uniform(rng) < (0.4 if kind < SHIFT else 0.15):
        before_routing, before = after_routing, after
    if kind == TRANSFER and uniform(rng) < 0.2:
        nearby = min(max(period + randrange(rng, 9) - 4, 0), state.made.shape[1] - 1)
        before_routing, before = next_run(state, product, nearby, -1)
    # Decreases come first, as they free capacity.
    enqueue(state, routing, period, min(delta, 0.0))
    enqueue(state, before_routing, before, nearby_delta)
    enqueue(state, routing, period, max(delta, 0.0))
    if kind == SHIFT:
        enqueue(state, to_routing, to_period, max(made - own * later, 0.0))


@inlined
def propose(state: PlanState, number: int, period: int) -> None:
    """Queue a random move on a product, in or shortly before a period."""
    rng, product = state.rng[0], state.products[number]
    state.move[0].queued = 0
    kind = MOVES[randrange(rng, len(MOVES))]
    count = product.end_routing - product.first_routing
    routing = to_routing = product.first_routing + randrange(rng, count)
    if kind != OPEN:
        routing, period = next_run(state, number, period, -1)
    if routing == NO_ROUTING or state.largest[routing, period] == 0:
        return
    to_period = period
    if kind == SHIFT:
        to_routing = routing if uniform(rng) < 0.5 else to_routing
        to_period += int(7 * (uniform(rng) + uniform(rng)) / 2) - 3
        to_period += (1 - 2 * randrange(rng, 2)) * (to_routing == routing and to_period == period)
        if not 0 <= to_period < state.made.shape[1] or state.largest[to_routing, to_period] == 0:
            return
    scenario = randrange(rng, state.demand.shape[1])
    block, to_line = state.routings[routing].block, state.routings[to_routing].line
    whole_block = kind >= SHIFT and block > 0 and uniform(rng) < state.block_move_share
    first, end = (0, len(state.routings)) if whole_block else (routing, routing + 1)
    for each in range(first, end):
        other = state.routings[each]
        running = state.made[each, period] > 0
        if each == routing or (other.block == block and running != (kind == OPEN)):
            to_routing = routing_on(state, other.product, to_line)
            _propose_for(state, kind, each, period, to_routing, to_period, scenario)
