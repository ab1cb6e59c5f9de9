"""A series that has stopped selling has no level to go on, so it gets a seasonal naive forecast."""

import numpy as np

from solver_sidecar.forecast.events import Adjusted
from solver_sidecar.forecast.features import YEAR
from solver_sidecar.forecast.panel import Panel
from solver_sidecar.forecast.params import PARAMS
from solver_sidecar.solving.arrays import BoolArray, FloatArray


def is_dormant(adjusted: Adjusted, day: int) -> BoolArray:
    """By series, whether it had been launched and had no demand in the weeks before a day."""
    weeks = adjusted.demand[:, max(day - PARAMS.dormant_days, 0) : max(day, 0)]
    return (weeks == 0).any(axis=1) & ~(weeks > 0).any(axis=1)


def next_season(panel: Panel, adjusted: Adjusted) -> FloatArray:
    """By series and period, last year's demand if it was dormant then too, and else none."""
    then = panel.today - YEAR
    if then <= 0:
        return np.zeros((len(panel.sold), panel.horizon))
    last_year = np.nan_to_num(adjusted.usual[:, then + np.arange(panel.horizon) % YEAR])
    return last_year * is_dormant(adjusted, then)[:, None]
