"""How many scenarios and how much patience a request can afford."""

import numpy as np

from solver_sidecar.procurement.tables import Tables
from solver_sidecar.solving.deadline import Deadline

SMALL = 60
"""A request with fewer choices is done before helpers would have started."""
FEWEST_SCENARIOS = 8
MOST_SECONDS_COUNTED = 150
"""A longer limit buys more steps, not more scenarios."""
VALUATION_SECONDS_A_ROW = 5e-6
BYTES_A_ROW, BYTES_A_COEFFICIENT = 1000, 110
MOST_BYTES_A_SAMPLE = 1 << 30
MOST_BYTES_ON_ALL_CORES = 3 << 30


class Effort:
    def __init__(self, tables: Tables, deadline: Deadline) -> None:
        self._seconds = min(deadline.remaining, MOST_SECONDS_COUNTED)
        stocked = sum(bool(lots) for lots in tables.product_lots)
        goods = len(tables.makeable) + 2 * stocked + len(tables.uses) + int(tables.perishes.sum())
        self._rows = tables.periods * (1 + goods)
        """About the size of one scenario's program."""
        coefficients = tables.periods * np.count_nonzero(tables.uses)
        self._bytes = BYTES_A_ROW * self._rows + BYTES_A_COEFFICIENT * coefficients
        """What HiGHS holds for one scenario."""
        paid_orders = tables.orders(np.isfinite(tables.price))[tables.order_cost > 0]
        choices = int(tables.makeable.sum() + paid_orders.sum())
        self.small = choices <= SMALL
        self.patience = choices // (12 if self.small else 3)
        """The descents in a row that may fail to find a better timetable."""
        self.rivals = 1 if self.small else 3
        """The timetables that are made into plans."""
        held_at_once = 2 ** int(np.log2(max(MOST_BYTES_A_SAMPLE / self._bytes, FEWEST_SCENARIOS)))
        self.for_timetables = min(self._scenarios(700, 64), held_at_once)
        self.for_gradients = self._scenarios(50_000, 2048)
        self.for_refining = min(self._scenarios(2500, 512), held_at_once)
        self.for_judging = min(self._scenarios(2500, 1024), held_at_once)
        self.most_cores = max(1, int(MOST_BYTES_ON_ALL_CORES / (self.for_refining * self._bytes)))

    def valuation_seconds(self, scenarios: int) -> float:
        return VALUATION_SECONDS_A_ROW * self._rows * scenarios

    def _scenarios(self, rows_a_second: float, most: int) -> int:
        """A power of two, such that all the scenarios have so many rows for each second."""
        count = rows_a_second * self._seconds / self._rows
        count = np.clip(count, FEWEST_SCENARIOS, most // 4 if self.small else most)
        return 2 ** round(np.log2(count))
