"""Sizes the heuristic's samples and stopping rule by the request, its time limit and memory."""

import numpy as np

from solver_sidecar.procurement.params import PARAMS
from solver_sidecar.procurement.tables import Tables
from solver_sidecar.solving.deadline import Deadline


class Effort:
    """Nothing here is measured, so the sizes are the same on a fast and on a slow machine."""

    def __init__(self, tables: Tables, deadline: Deadline) -> None:
        self._seconds = min(deadline.remaining, PARAMS.max_seconds_counted)
        stocked = sum(bool(lots) for lots in tables.product_lots)
        items = len(tables.makeable) + 2 * stocked + len(tables.uses) + int(tables.perishable.sum())
        self._rows = tables.periods * (1 + items)  # About the size of one scenario's LP.
        coefficients = tables.periods * np.count_nonzero(tables.uses)
        memory = PARAMS.bytes_per_row * self._rows + PARAMS.bytes_per_coefficient * coefficients
        paid_orders = tables.orders(np.isfinite(tables.price))[tables.order_cost > 0]
        binaries = int(tables.makeable.sum() + paid_orders.sum())
        self.small = binaries <= PARAMS.max_small_binaries
        self.patience = binaries // (12 if self.small else 3)  # Descents in a row without a gain.
        self.candidates = 1 if self.small else PARAMS.candidates
        in_memory = 2 ** int(np.log2(max(PARAMS.max_sample_bytes / memory, PARAMS.min_scenarios)))
        self.schedule_scenarios = min(self._scenarios(*PARAMS.schedule_sample), in_memory)
        self.gradient_scenarios = self._scenarios(*PARAMS.gradient_sample)
        self.refinement_scenarios = min(self._scenarios(*PARAMS.refinement_sample), in_memory)
        self.selection_scenarios = min(self._scenarios(*PARAMS.selection_sample), in_memory)
        self.max_cores = max(1, int(PARAMS.max_total_bytes / (self.refinement_scenarios * memory)))

    def valuation_seconds(self, scenarios: int) -> float:
        return PARAMS.valuation_seconds_per_row * self._rows * scenarios

    def _scenarios(self, rows_per_second: float, upper: int) -> int:
        """A power of two, such that the sample has so many LP rows for each second allowed."""
        count = rows_per_second * self._seconds / self._rows
        count = np.clip(count, PARAMS.min_scenarios, upper // 4 if self.small else upper)
        return 2 ** round(np.log2(count))
