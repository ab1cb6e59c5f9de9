"""Checks that each line has the time for its orders, also where they wait for other lines."""

from collections import defaultdict

from solver_sidecar.errors import CheckFailed
from solver_sidecar.network.checker.lots import Order, block_quantities, exceeds, pieces
from solver_sidecar.network.records import Line, Operation
from solver_sidecar.network.schema import NetworkRequest

Load = dict[tuple[str, int], float]


def check_lines(request: NetworkRequest, orders: list[Order], after: list[list[int]]) -> Load:
    """The time used, by line and period. `after` has each order's predecessors."""
    load: Load = defaultdict(float)
    for order in orders:
        for operation in order.source.operations:
            load[operation.line, order.work_period] += _time(order, operation)
    blocks = {block.id: block for block in request.blocks}
    for name, period in block_quantities(orders):
        if (block := blocks[name]).line:
            load[block.line, period] += block.setup_time
    lines = {line.id: line for line in request.lines}
    idle = _idle_times(lines, load, _precedences(orders, after))
    for (line, period), time in load.items():
        if exceeds(time + idle[line, period], lines[line].capacity[period - 1], 10 * time):
            raise CheckFailed(f"line {line} has too little time in period {period}")
    return dict(sorted(load.items()))


def _time(order: Order, operation: Operation) -> float:
    quantity = order.quantity
    if operation.batch:
        full_orders, size = order.count - 1, order.source.max_lot or quantity
        batches = full_orders * pieces(size, operation.batch)
        batches += pieces(quantity - full_orders * size, operation.batch)
        quantity = batches * operation.batch
    return order.count * operation.setup_time + quantity * operation.unit_time


def _precedences(orders: list[Order], after: list[list[int]]) -> set[tuple[str, str, int]]:
    return {
        (first.line, then.line, order.ready)
        for order, earlier in zip(orders, after, strict=True)
        if not order.source.duration
        for position in earlier
        for first in orders[position].source.operations
        for then in order.source.operations
        if first.line != then.line
    }


def _idle_times(lines: dict[str, Line], load: Load, edges: set[tuple[str, str, int]]) -> Load:
    """How long each line waits for the lines before it, by Bellman and Ford's longest paths."""

    def opens(line: Line, period: int) -> float:
        return line.opens[period - 1] if line.opens else 0.0

    idle: Load = defaultdict(float)
    for _ in lines:
        for name, then, period in edges:
            first = lines[name]
            capacity = first.capacity[period - 1]
            closes = first.closes[period - 1] if first.closes else opens(first, period) + capacity
            done = closes - capacity + idle[name, period] + load[name, period]
            idle[then, period] = max(idle[then, period], done - opens(lines[then], period))
    return idle
