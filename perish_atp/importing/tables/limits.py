"""How much a file may hold, so that reading it fits an Odoo worker's time and memory."""

from .cells import Fault, Problem

MEGABYTE = 1_000_000
MAX = {
    Fault.TOO_MANY_BYTES: 20 * MEGABYTE,
    Fault.TOO_LARGE_UNPACKED: 100 * MEGABYTE,
    Fault.TOO_MANY_ROWS: 100_000,
    Fault.TOO_MANY_COLUMNS: 2_000,
    Fault.TOO_MANY_CELLS: 1_000_000,
    Fault.TOO_MANY_FORECASTS: 100_000,
    Fault.TOO_MANY_LOTS: 2_000,
}
QUANTITY = 1e12


def check(fault: Fault, count: float) -> None:
    if count > MAX[fault]:
        raise Problem(fault)
