"""One LightGBM model for all series: gradient-boosted trees with a Tweedie loss.

In: the series, and the origins of the back-test. Out: forecasts from each origin, by a model that
has seen no day from that origin on. The trees forecast a multiple of `Features.base`.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from solver_sidecar.forecast.back_test import Origins
from solver_sidecar.forecast.events import Adjusted
from solver_sidecar.forecast.features import Features
from solver_sidecar.forecast.panel import Panel, ratio
from solver_sidecar.forecast.params import PARAMS
from solver_sidecar.forecast.schema import WEEK
from solver_sidecar.solving.arrays import FloatArray, IntArray
from solver_sidecar.solving.parallel import available_cores


def forecast(
    panel: Panel, adjusted: Adjusted, origins: Origins, seed: int
) -> tuple[FloatArray, FloatArray] | None:
    """The horizon by series and period, and the back-test by series, origin and lead.

    None if there is too little to learn from. The back-test has NaN where that was so.
    """
    training = _Training(panel, adjusted, np.random.default_rng(seed), seed)
    if len(training.day) < PARAMS.min_rows:
        return None
    refits = np.clip(PARAMS.max_rows // len(training.day), 1, PARAMS.max_refits)
    blocks = [block for block in np.array_split(origins.days, refits) if len(block)]
    jobs = [(np.array([panel.today]), panel.horizon), *((b, PARAMS.test_lead) for b in blocks)]
    # LightGBM releases the interpreter's lock. Its own threads stall on a busy machine.
    with ThreadPoolExecutor(available_cores()) as pool:
        ahead, *tested = pool.map(lambda job: training.forecast(*job), jobs)
    empty = np.empty((len(ahead), 0, PARAMS.test_lead))
    return ahead[:, 0], np.concatenate([empty, *tested], axis=1)


class _Training:
    """A sample of past days, each as seen from an origin some days before it."""

    def __init__(
        self, panel: Panel, adjusted: Adjusted, rng: np.random.Generator, seed: int
    ) -> None:
        self.panel, self.features, self.seed = panel, Features(panel, adjusted), seed
        series, day = np.nonzero(~np.isnan(adjusted.demand))
        self.repeats = int(np.clip(PARAMS.ample_rows // max(len(day), 1), 1, PARAMS.max_repeats))
        chosen = np.repeat(rng.permutation(len(day))[: PARAMS.max_rows], self.repeats)
        series, day = series[chosen], day[chosen]
        longest = np.clip(panel.horizon, PARAMS.test_lead, PARAMS.max_lead)
        is_near = rng.random(len(day)) < PARAMS.near_share
        leads = rng.integers(np.where(is_near, PARAMS.test_lead, longest))
        origin = np.maximum(day - leads, 0)
        base = self.features.base(series, origin, day)
        kept = (origin >= panel.launch[series] + WEEK) & (base > 0)
        series, origin, self.day, base = series[kept], origin[kept], day[kept], base[kept]
        self.table = self.features.table(series, origin, self.day)
        self.target = np.minimum(adjusted.demand[series, self.day] / base, PARAMS.max_multiple)
        # Each series counts alike, and within it a busy day for more.
        self.weight = ratio(base, ratio(np.bincount(series, base), np.bincount(series))[series])

    def forecast(self, origins: IntArray, leads: int) -> FloatArray:
        # The import takes a second, which the first plan should not wait for.
        import lightgbm

        shape = (len(self.panel.sold), len(origins), leads)
        known = self.day < origins.min()
        if known.sum() < PARAMS.min_rows // 2 or not self.target[known].any():
            return np.full(shape, np.nan)
        rows = lightgbm.Dataset(self.table[known], self.target[known], weight=self.weight[known])
        days = known.sum() / self.repeats
        rounds = int(np.clip(PARAMS.rounds_per_root * days**0.5, *PARAMS.rounds))
        settings = {**dict(PARAMS.lightgbm), "seed": self.seed, "num_threads": 1}
        settings["min_data_in_leaf"] = PARAMS.min_days_in_leaf * self.repeats
        model = lightgbm.train(settings, rows, rounds)
        result = np.empty(np.prod(shape))
        for cells in np.array_split(np.arange(result.size), result.size // PARAMS.max_rows + 1):
            series, block, lead = np.unravel_index(cells, shape)
            at = series, origins[block], origins[block] + lead
            multiple = model.predict(self.features.table(*at), num_threads=1)
            result[cells] = multiple * self.features.base(*at)
        return result.reshape(shape)
