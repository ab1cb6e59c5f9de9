"""Released names that have no successor. Only `old_names.ini` refers to them."""

import numpy as np

from solver_sidecar.forecast.estimation import LevelFinder, forecasts_from
from solver_sidecar.forecast.params import PARAMS
from solver_sidecar.forecast.schema import WEEK
from solver_sidecar.solving.arrays import FloatArray


def back_test(history: FloatArray, find_level: LevelFinder) -> list[float]:
    """The smoothing's forecasts of one series' last weeks, each from the days before it."""
    origins = range(len(history) - PARAMS.max_test_weeks * WEEK, len(history), WEEK)
    forecasts = forecasts_from(history, origins, WEEK, find_level)
    return forecasts[~np.isnan(forecasts)].tolist()
