"""The distribution of demand around a forecast, from the back-test's errors.

In: the forecasts and errors by series, origin and lead. Out: a standard deviation for each day,
and for each series a skew and a correlation from day to day. Each is shrunk towards that of all
series. With no back-test, the smoothing's own standard deviation stands.
"""

from dataclasses import dataclass

import numpy as np

from solver_sidecar.forecast.panel import ratio
from solver_sidecar.forecast.params import PARAMS
from solver_sidecar.forecast.schema import WEEK
from solver_sidecar.solving.arrays import FloatArray

OVER_TEST = (1, 2)  # The axes of origin and lead.
SD_PER_MEAN = 1.25  # Of a normal variable's absolute value.


@dataclass(frozen=True)
class Days:
    """Forecast days, by series, origin and lead."""

    mean: np.ndarray
    lift_variance: np.ndarray

    @property
    def has_event(self) -> np.ndarray:
        return self.lift_variance > 0


@dataclass(frozen=True)
class Spread:
    sd: FloatArray  # By series and period.
    skew: FloatArray
    correlation: FloatArray


def fit(ahead: Days, tested: Days, actual: FloatArray, prior_sd: FloatArray) -> Spread:
    """`ahead` has one origin, and `prior_sd` is the smoothing's, by series and period."""
    typical = np.fmax(_mean(np.where(tested.mean > 0, tested.mean, np.nan)), 0)
    typical = np.where(typical > 0, typical, ahead.mean.mean(axis=OVER_TEST))[:, None, None]
    scale, scale_ahead = _scale(tested.mean, typical), _scale(ahead.mean, typical)
    errors = ratio(actual - tested.mean, scale)
    prior = ratio((prior_sd[:, :WEEK] ** 2).sum(1), (scale_ahead[:, 0, :WEEK] ** 2).sum(1), 0.0)
    errors = _winsorised(errors, prior)
    days = np.count_nonzero(~np.isnan(errors), axis=OVER_TEST) * WEEK / PARAMS.test_lead
    variance = _shrunk(_mean(errors**2), days, prior, PARAMS.prior_spread_days)[:, None, None]
    scores = ratio(errors, np.sqrt(variance))
    growth = _growth(scores, ahead.mean.shape[2])
    weekday = _by_weekday(scores)[:, None, np.arange(ahead.mean.shape[2]) % WEEK]
    on_events = _pooled(scores[tested.has_event] ** 2, 1.0)
    plain = _pooled(scores[~tested.has_event] ** 2, 1.0)
    by_event = np.where(ahead.has_event, max(on_events, plain), plain)
    variance = variance * growth * weekday * by_event
    of_lift = np.where(variance > 0, ahead.lift_variance * ahead.mean**2, 0)
    variance = variance * scale_ahead**2 + of_lift
    skew = _shrunk_twice(_mean(scores**3), days, PARAMS.usual_skew)
    lagged = [_mean(scores[:, :, lag:] * scores[:, :, :-lag]) for lag in (1, 2)]
    # The AR(1) correlation ρ that gives three days' sum the same variance: 2ρ + ρ² = summed.
    summed = _shrunk_twice(2 * lagged[0] + lagged[1], days, 0.0)
    correlation = np.sqrt(1 + summed.clip(0, PARAMS.max_summed_correlation)) - 1
    return Spread(np.sqrt(variance[:, 0]), skew.clip(0, PARAMS.max_skew), correlation)


def _scale(mean: FloatArray, typical: FloatArray) -> FloatArray:
    """The scale of a day's error: a power of its forecast, with a floor for quiet days."""
    scale = (mean + PARAMS.scale_floor * typical) ** (PARAMS.variance_power / 2)
    return np.where(mean > 0, scale, 0)


def _winsorised(errors: FloatArray, prior: FloatArray) -> FloatArray:
    """Clip the errors, so that one bulk order does not inflate the variance of every day."""
    typical = np.fmax(np.sqrt(prior), SD_PER_MEAN * _mean(np.minimum(np.abs(errors), _cap(prior))))
    limit = PARAMS.max_score * typical[:, None, None]
    return np.clip(errors, -limit, limit)


def _cap(variance: FloatArray) -> FloatArray:
    return PARAMS.max_score * np.sqrt(variance)[:, None, None]


def _growth(scores: FloatArray, horizon: int) -> FloatArray:
    """By lead, a factor on the variance: linear, fitted to the first and second week ahead."""
    first, second = (_pooled(week**2, 1.0) for week in np.split(scores, 2, axis=2))
    slope = max(second - first, 0) / WEEK
    leads = np.minimum(np.arange(horizon), PARAMS.max_lead)
    return np.maximum(1 + slope * (leads - (PARAMS.test_lead - 1) / 2), PARAMS.min_growth)


def _by_weekday(scores: FloatArray) -> FloatArray:
    """By series and weekday, the variance as a share of the series' own."""
    squares = np.minimum(scores**2, PARAMS.max_weekday_square).reshape(len(scores), -1, WEEK)
    weeks = np.count_nonzero(~np.isnan(squares), axis=1)
    own = ratio(np.nansum(squares, axis=1), weeks * _mean(squares)[:, None], 1.0)
    return _shrunk(own, weeks * WEEK / PARAMS.test_lead, 1.0, PARAMS.prior_weeks)


def _shrunk_twice(own: FloatArray, days: FloatArray, usual: float) -> FloatArray:
    """Hierarchical shrinkage: each series towards the mean of all, and that towards `usual`."""
    days = np.where(np.isnan(own), 0, days)
    mean = np.average(np.nan_to_num(own), weights=days) if days.any() else usual
    common = _shrunk(mean, days.sum(), usual, PARAMS.prior_spread_days)
    return _shrunk(own, days, common, PARAMS.prior_days)


def _shrunk(
    own: FloatArray | float, count: FloatArray, prior: FloatArray | float, weight: float
) -> FloatArray:
    return (count * np.nan_to_num(own) + weight * prior) / (count + weight)


def _pooled(values: FloatArray, prior: float) -> float:
    count = np.count_nonzero(~np.isnan(values))
    return float(np.nansum(values) + PARAMS.prior_days * prior) / (count + PARAMS.prior_days)


def _mean(values: FloatArray) -> FloatArray:
    """By series; NaN for one with no value."""
    count = np.count_nonzero(~np.isnan(values), axis=OVER_TEST)
    return ratio(np.nansum(values, axis=OVER_TEST), count)
