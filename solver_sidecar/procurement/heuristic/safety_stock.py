"""The newsvendor rule for safety stock of materials.

In: production by scenario. Out: the need for each material by period, safety stock included.
"""

from statistics import NormalDist

import numpy as np

from solver_sidecar.procurement.params import PARAMS
from solver_sidecar.procurement.scenarios import Sample
from solver_sidecar.procurement.tables import Tables


class NewsvendorRule:
    """An approximation, which `quantities` improves on."""

    def __init__(self, tables: Tables, sample: Sample) -> None:
        self._tables, self._sample = tables, sample
        price = np.nan_to_num(tables.price.min(axis=(1, 2), initial=np.inf), posinf=0)
        holding = PARAMS.order_cycle * tables.material_holding
        wasted = holding + price + tables.material_disposal * tables.perishable
        self._short_lived = tables.material_shelf_life < tables.periods - 1
        self._safety = self._safety_factors(np.where(self._short_lived, wasted, holding))
        self._final_safety = self._safety_factors(wasted)

    def __call__(self, made: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The need by material and period, and the part of it that is safety stock."""
        tables = self._tables
        used = tables.uses @ made
        mean, deviation = self._moments(used)
        cumulative = used.cumsum(axis=2)
        cum_mean, cum_deviation = self._moments(cumulative)
        total = cum_mean[:, -1:] + self._final_safety * cum_deviation[:, -1:]
        level = np.minimum(cum_mean + self._safety * cum_deviation, cumulative.max(axis=0))
        level = np.maximum.accumulate(np.minimum(level, total).clip(0), axis=1)
        need = np.diff(level, prepend=0) * (mean > 0)
        # Safety stock that expires has to be bought again.
        pooling = np.sqrt(1 + tables.material_shelf_life[:, None] / PARAMS.order_cycle)
        renewed = (mean + self._safety * deviation / pooling).clip(0, used.max(axis=0).clip(0))
        need = np.where(self._short_lived[:, None], renewed, need)
        return need + tables.requirements, need - mean

    def _moments(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        mean = self._sample.mean(values)
        return mean, np.sqrt(self._sample.mean((values - mean) ** 2))

    def _safety_factors(self, excess_cost: np.ndarray) -> np.ndarray:
        """By material, the normal quantile of the critical ratio."""
        tables = self._tables
        shares = tables.uses * self._sample.mean(self._sample.demand).sum(axis=1)
        overage, underage = shares @ (excess_cost @ tables.uses), shares @ tables.backlog
        ratios = 1 - np.divide(overage, underage, out=np.ones_like(underage), where=underage > 0)
        ratios = ratios.clip(*PARAMS.critical_ratio_range)
        return np.array([NormalDist().inv_cdf(ratio) for ratio in ratios])[:, None]
