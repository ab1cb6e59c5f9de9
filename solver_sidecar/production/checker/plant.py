"""Checks runs against the lines and components. Frozen runs are exempt from the limits."""

from collections import defaultdict
from dataclasses import dataclass, field
from math import ceil, inf

from solver_sidecar.errors import CheckFailed
from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.production.checker.rounding import exceeds
from solver_sidecar.production.schema import ProductionRequest, Run


@dataclass
class Work:
    production_cost: float = 0.0
    setup_cost: float = 0.0
    time: dict[tuple[str, int], float] = field(default_factory=lambda: defaultdict(float))


def check_lines(request: ProductionRequest, runs: list[Run]) -> Work:
    """Batches (2), minimum lots (4) and capacity (5) hold."""
    products = {product.id: product for product in request.products}
    output: dict[tuple[str, int, str | None], float] = defaultdict(float)
    work = Work()
    for run in runs:
        routing = products[run.product].lines[run.line]
        filled = run.quantity
        if routing.batch:
            filled = routing.batch * ceil(run.quantity / routing.batch - ZERO_TOLERANCE)
        work.time[run.line, run.period] += routing.setup_time + filled * routing.unit_time
        output[run.line, run.period, products[run.product].block] += run.quantity
        work.production_cost += run.quantity * routing.unit_cost
        work.setup_cost += routing.setup_cost
    lines_of = {block.id: block.lines for block in request.blocks}
    for (line, period, block), quantity in output.items():
        if block is not None and (setup := lines_of[block].get(line)):
            if period > request.frozen.periods and exceeds(setup.min_lot, quantity):
                raise CheckFailed(f"block {block!r} is below its minimum lot in period {period}")
            work.time[line, period] += setup.setup_time
            work.setup_cost += setup.setup_cost
    capacity = {line.id: line.capacity for line in request.lines}
    for (line, period), used in work.time.items():
        if period > request.frozen.periods and exceeds(used, capacity[line][period - 1]):
            raise CheckFailed(f"line {line!r} is over capacity in period {period}")
    return work


def check_components(request: ProductionRequest, runs: list[Run]) -> dict[tuple[str, int], float]:
    """No run lacks a component (6), with the earliest expiry used first. Returns the use."""
    recipes = {product.id: product.components for product in request.products}
    use: dict[tuple[str, int], float] = defaultdict(float)
    for run in runs:
        for component_id, quantity in recipes[run.product].items():
            use[component_id, run.period] += quantity * run.quantity
    for component in request.components:
        supply = sorted(component.supply, key=lambda row: row.last_period or inf)
        left = [row.quantity for row in supply]
        for period in range(1, request.periods + 1):
            needed, found = use.get((component.id, period), 0), 0.0
            for position, row in enumerate(supply):
                if row.period <= period <= (row.last_period or inf):
                    taken = max(0, min(left[position], needed - found))
                    left[position] -= taken
                    found += taken
            if period > request.frozen.periods and exceeds(needed, found):
                raise CheckFailed(f"component {component.id!r} runs out in period {period}")
    return use
