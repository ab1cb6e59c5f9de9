"""The runs of a plan, and what they take of the lines, blocks and components."""

from math import ceil
from typing import Any, NamedTuple

from solver_sidecar.solving.jit import inlined, record_dtype

PRODUCT = record_dtype(
    "daily stake short margin new_short new_margin", "first_way end_way life touched"
)
"""`daily` is its mean demand, and `stake` the money that a usual move puts at stake."""
WAY = record_dtype("unit_time batch unit_cost setup_cost setup_time", "product line block")
"""A product on a line. Block 0 stands for none."""
BLOCK = record_dtype("setup_cost setup_time min_lot", "")
BLOCK_DAY = record_dtype("output", "runs")
INTAKE = record_dtype("quantity", "component first last")
STEP = record_dtype("quantity", "way period")
CURSOR = record_dtype("cost", "dice wishes changes")

SMALLEST_RUN = 1e-5
ROUNDING = 1e-9


class Floor(NamedTuple):
    products: Any
    ways: Any
    blocks: Any
    largest: Any
    """By way and period, as is `made`."""
    capacity: Any
    """By line and period, as is `time`."""
    recipes: Any
    """By product and component."""
    intakes: Any
    wanted: Any
    """By product, scenario and period: forecast and firm demand."""
    appeal: Any
    """By product and periods since it was made."""
    made: Any
    output: Any
    """By product and period."""
    time: Any
    block_days: Any
    use: Any
    """By component and period."""
    unmet: Any
    wishes: Any
    """What a move still has to add to runs, or take from them."""
    changes: Any
    """The runs that a move has changed, with their quantities before."""
    cursor: Any


@inlined
def chance(cursor: Any) -> float:
    """A random number from 0 up to 1, by Knuth's linear congruence."""
    cursor.dice = cursor.dice * 6364136223846793005 + 1442695040888963407
    return ((cursor.dice >> 24) & 0xFFFFFFFFFF) / 2.0**40


@inlined
def below(cursor: Any, limit: int) -> int:
    return int(chance(cursor) * limit)


@inlined
def timed(way: Any, quantity: float) -> float:
    """The quantity whose time a run takes."""
    return way.batch * ceil(quantity / way.batch - ROUNDING) if way.batch > 0 else quantity


@inlined
def put(floor: Floor, number: int, period: int, quantity: float) -> None:
    """Set a run's quantity, and book what that costs and takes."""
    way, before = floor.ways[number], floor.made[number, period]
    block, day = floor.blocks[way.block], floor.block_days[way.block, period]
    setups = (quantity > 0) - (before > 0)
    block_setups = (day.runs + setups > 0) - (day.runs > 0)
    more = quantity - before
    floor.made[number, period] = quantity
    day.runs += setups
    day.output += more
    floor.time[way.line, period] += (
        way.unit_time * (timed(way, quantity) - timed(way, before))
        + way.setup_time * setups
        + block.setup_time * block_setups
    )
    floor.cursor[0].cost += (
        way.unit_cost * more + way.setup_cost * setups + block.setup_cost * block_setups
    )
    product, output = floor.products[way.product], 0.0
    for other in range(product.first_way, product.end_way):
        output += floor.made[other, period]
    floor.output[way.product, period] = output
    for component in range(floor.recipes.shape[1]):
        floor.use[component, period] += more * floor.recipes[way.product, component]


@inlined
def overtime(floor: Floor, line: int, period: int) -> float:
    over = floor.time[line, period] - floor.capacity[line, period]
    return over if over > ROUNDING + 1e-11 * floor.capacity[line, period] else 0.0


@inlined
def lacking(floor: Floor, component: int) -> float:
    """How much of a component is missing, when what expires first is used first."""
    lack, total = 0.0, 0.0
    for period in range(len(floor.unmet)):
        floor.unmet[period] = floor.use[component, period]
    for position in range(len(floor.intakes)):
        intake = floor.intakes[position]
        left, period = intake.quantity * (intake.component == component), intake.first
        while left > 0 and period <= intake.last:
            taken = min(left, floor.unmet[period])
            floor.unmet[period] -= taken
            left -= taken
            period += 1
    for period in range(len(floor.unmet)):
        lack += floor.unmet[period]
        total = max(total, floor.use[component, period])
    return lack if lack > ROUNDING + 1e-11 * total else 0.0


@inlined
def below_min_lot(floor: Floor, block: int, period: int) -> bool:
    day = floor.block_days[block, period]
    return day.runs > 0 and day.output < floor.blocks[block].min_lot * (1 - 1e-11) - ROUNDING
