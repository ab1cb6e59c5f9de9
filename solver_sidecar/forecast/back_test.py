"""The rolling-origin back-test, and the choice between methods that it makes for each series."""

from dataclasses import dataclass

import numpy as np

from solver_sidecar.forecast.panel import Panel, ratio
from solver_sidecar.forecast.params import PARAMS
from solver_sidecar.forecast.schema import WEEK
from solver_sidecar.solving.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class Origins:
    """The first days of the weeks that are forecast again, oldest first."""

    days: IntArray

    @classmethod
    def of(cls, panel: Panel) -> "Origins":
        """Few series are tested for longer, as their errors say less."""
        wanted = np.clip(PARAMS.tested_weeks // len(panel.sold), *PARAMS.origins)
        possible = (panel.today - panel.launch.min()) // WEEK - PARAMS.min_training_weeks
        return cls(panel.today - WEEK * np.arange(min(wanted, possible), 0, -1))

    def at(self, values: np.ndarray) -> np.ndarray:
        """Values by series and day, as values by series, origin and lead."""
        return values[:, self.days[:, None] + np.arange(PARAMS.test_lead)]


def share_of_trees(actual: FloatArray, smoothing: FloatArray, trees: FloatArray) -> FloatArray:
    """For each series, the mix of the two forecasts with the least squared error.

    The absolute error would favour too low a forecast for a slow mover, whose median is zero.
    A few weeks of one series are a noisy guide, so the errors of all series count too.
    """
    shares = np.array(PARAMS.shares)
    errors = np.stack([np.abs(actual - mixed(smoothing, trees, share)) for share in shares])
    is_exact = np.nansum(errors[0], axis=(1, 2)) < PARAMS.exact_error * np.nansum(actual, (1, 2))
    is_exact &= ~np.isnan(errors[0]).all(axis=(1, 2))
    errors = np.where(np.isnan(trees), np.nan, errors)
    days, total = (~np.isnan(errors[0])).sum(axis=(1, 2)), np.nansum(errors**2, (2, 3)) ** 0.5
    own = ratio(total, total.mean(axis=0), 1.0)
    common = ratio(own @ days, days.sum(), 1.0)[:, None]
    loss = (days * own + PARAMS.prior_days * common) / (days + PARAMS.prior_days)
    # With little evidence an even mix is the safest; with no clear gain, the simpler method.
    prior_weight = PARAMS.prior_days / (PARAMS.prior_days + days.sum())
    loss += (PARAMS.mix_preference * prior_weight * np.abs(shares - 0.5))[:, None]
    loss[1:] += PARAMS.min_gain
    return np.where(is_exact, 0.0, shares[loss.argmin(axis=0)])


def mixed(smoothing: FloatArray, trees: FloatArray, share: FloatArray | float) -> FloatArray:
    """A weekday that the smoothing has found to be closed stays so."""
    is_closed = (smoothing == 0) & (smoothing > 0).any(axis=-1, keepdims=True)
    return np.where(np.isnan(trees) | is_closed, smoothing, smoothing + share * (trees - smoothing))
