"""The annealer's current plan: its runs, and what they use of the lines, blocks and components."""

from math import ceil
from typing import Any, NamedTuple

from solver_sidecar.solving.arrays import FloatArray, RecordArray
from solver_sidecar.solving.jit import inlined, record_dtype

Row = Any  # One record of a `RecordArray`. Numba reads its fields as attributes.

PRODUCT = record_dtype(
    "mean_demand temperature_scale shortage margin new_shortage new_margin",
    "first_routing end_routing life evaluated",
)
"""`temperature_scale` is the change in profit that a typical move on the product makes."""
ROUTING = record_dtype("unit_time batch unit_cost setup_cost setup_time", "product line block")
"""A product on a line. Block 0 stands for none."""
BLOCK = record_dtype("setup_cost setup_time min_lot", "")
BLOCK_DAY = record_dtype("output", "runs")
RECEIPT = record_dtype("quantity", "component first last")
CHANGE = record_dtype("quantity", "routing period")
MOVE = record_dtype("cost", "queued logged")
"""The move in hand: its production and setup cost, and its rows in `queue` and `undo_log`."""
RNG = record_dtype("", "seed")

SMALLEST_RUN = 1e-5
FEASIBILITY_TOLERANCE = 1e-9
RELATIVE_TOLERANCE = 1e-11


class PlanState(NamedTuple):
    products: RecordArray
    routings: RecordArray
    blocks: RecordArray
    largest: FloatArray  # The largest run by routing and period. `made` has the same shape.
    capacity: FloatArray  # By line and period. `time` has the same shape.
    recipes: FloatArray  # By product and component.
    receipts: RecordArray
    demand: FloatArray  # By product, scenario and period: forecast and firm demand.
    acceptance: FloatArray  # By product and periods since it was made.
    made: FloatArray
    output: FloatArray  # By product and period.
    time: FloatArray
    block_days: RecordArray
    use: FloatArray  # By component and period.
    unmet: FloatArray
    queue: RecordArray  # The quantities that the move has yet to add to runs, or take from them.
    undo_log: RecordArray  # The runs that the move has changed, with their earlier quantities.
    move: RecordArray
    rng: RecordArray
    # These three come from `PARAMS`. As globals, Numba would keep old values in its cache.
    max_ejections: int
    max_cuts: int
    block_move_share: float


@inlined
def uniform(rng: Row) -> float:
    """A random number in [0, 1), from Knuth's linear congruential generator."""
    rng.seed = rng.seed * 6364136223846793005 + 1442695040888963407
    return ((rng.seed >> 24) & 0xFFFFFFFFFF) / 2.0**40


@inlined
def randrange(rng: Row, limit: int) -> int:
    return int(uniform(rng) * limit)


@inlined
def in_full_batches(routing: Row, quantity: float) -> float:
    """A quantity rounded up to whole batches, which is what a run takes time for."""
    batch = routing.batch
    return batch * ceil(quantity / batch - FEASIBILITY_TOLERANCE) if batch > 0 else quantity


@inlined
def set_run(state: PlanState, number: int, period: int, quantity: float) -> None:
    """Set the quantity on a routing in a period, and update cost, line time and component use."""
    routing, before = state.routings[number], state.made[number, period]
    block, day = state.blocks[routing.block], state.block_days[routing.block, period]
    setups = (quantity > 0) - (before > 0)
    block_setups = (day.runs + setups > 0) - (day.runs > 0)
    delta = quantity - before
    state.made[number, period] = quantity
    day.runs += setups
    day.output += delta
    state.time[routing.line, period] += (
        routing.unit_time * (in_full_batches(routing, quantity) - in_full_batches(routing, before))
        + routing.setup_time * setups
        + block.setup_time * block_setups
    )
    state.move[0].cost += (
        routing.unit_cost * delta + routing.setup_cost * setups + block.setup_cost * block_setups
    )
    product, output = state.products[routing.product], 0.0
    for other in range(product.first_routing, product.end_routing):
        output += state.made[other, period]
    state.output[routing.product, period] = output
    for component in range(state.recipes.shape[1]):
        state.use[component, period] += delta * state.recipes[routing.product, component]


@inlined
def overtime(state: PlanState, line: int, period: int) -> float:
    """The violation of capacity, constraint (5)."""
    capacity = state.capacity[line, period]
    excess = state.time[line, period] - capacity
    return excess if excess > FEASIBILITY_TOLERANCE + RELATIVE_TOLERANCE * capacity else 0.0


@inlined
def component_shortage(state: PlanState, component: int) -> float:
    """The violation of constraint (6), when what expires first is used first."""
    shortage, peak = 0.0, 0.0
    for period in range(len(state.unmet)):
        state.unmet[period] = state.use[component, period]
    for position in range(len(state.receipts)):
        receipt = state.receipts[position]
        left, period = receipt.quantity * (receipt.component == component), receipt.first
        while left > 0 and period <= receipt.last:
            taken = min(left, state.unmet[period])
            state.unmet[period] -= taken
            left -= taken
            period += 1
    for period in range(len(state.unmet)):
        shortage += state.unmet[period]
        peak = max(peak, state.use[component, period])
    return shortage if shortage > FEASIBILITY_TOLERANCE + RELATIVE_TOLERANCE * peak else 0.0


@inlined
def below_min_lot(state: PlanState, block: int, period: int) -> bool:
    """Whether constraint (4) is violated."""
    day, min_lot = state.block_days[block, period], state.blocks[block].min_lot
    return day.runs > 0 and day.output < min_lot * (1 - RELATIVE_TOLERANCE) - FEASIBILITY_TOLERANCE
