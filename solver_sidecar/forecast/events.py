"""Backfitting of demand = moving level × weekday factor × the lifts of events.

In: sales, with closed and sold-out days. Out: each day's lift, and the demand without it. A series'
lifts are shrunk towards those of all series (empirical Bayes), so a new product borrows from the
others. Demand on a sold-out day is censored, and is filled in by expectation-maximisation.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincc

from solver_sidecar.forecast.panel import Panel, mean_around, ratio, shifted
from solver_sidecar.forecast.params import PARAMS, Prior
from solver_sidecar.forecast.schema import WEEK
from solver_sidecar.solving.arrays import BoolArray, FloatArray


@dataclass(frozen=True)
class Adjusted:
    """By series and day."""

    demand: FloatArray  # Sales, with what sold-out days are thought to have lost.
    lift: FloatArray  # Of the day's events; 0 on a closed day.
    usual: FloatArray  # Demand without the lift. A closed day has that of the days before it.
    lift_variance: FloatArray  # Of the estimate of the lift's logarithm.


def adjust(panel: Panel) -> Adjusted:
    demand, ones = panel.sold.copy(), np.ones(panel.sold.shape)
    lift, weekly, lift_variance = ones.copy(), ones.copy(), 0 * ones
    if not (panel.events or panel.closed.any() or panel.sold_out.any()):
        return Adjusted(demand, lift, demand, lift_variance)
    effects = [_Effect(days, prior) for days, prior in _effects(panel)]
    if panel.sold_out.any():
        demand[panel.sold_out] = np.maximum(demand, _initial_demand(panel))[panel.sold_out]
    for _sweep in range(PARAMS.sweeps):
        level = np.nan_to_num(mean_around(ratio(demand, lift * weekly), PARAMS.level_days))
        weekly = _weekday_factors(panel, demand, level * lift)
        variation = _variation(demand, level * weekly * lift)
        for effect in effects:
            effect.refit(demand, level * weekly, lift, variation)
        demand[panel.sold_out] = _censored_mean(panel, level * weekly * lift, variation)
    for effect in effects:
        lift_variance[effect.cells] += effect.variance[effect.cells[0]]
    is_filled = panel.closed & (np.arange(panel.sold.shape[1]) >= panel.launch[:, None])
    usual = np.where(is_filled, _last_level(ratio(demand, lift * weekly)) * weekly, demand / lift)
    usual[:, panel.today :] = np.nan
    return Adjusted(demand, lift * ~panel.closed, usual, lift_variance)


def _initial_demand(panel: Panel) -> FloatArray:
    """Start EM from the last days in stock, as from zero a long stockout converges slowly."""
    seen = np.where(panel.sold_out, np.nan, panel.sold)
    weekly = _weekday_factors(panel, seen, np.nan_to_num(mean_around(seen, PARAMS.level_days)))
    return _last_level(ratio(seen, weekly)) * weekly


def _last_level(values: FloatArray) -> FloatArray:
    """For each day, the mean of the last known values, however long ago they were."""
    is_unknown = np.isnan(values)
    packed = np.take_along_axis(values, np.argsort(is_unknown, axis=1, kind="stable"), axis=1)
    sums = np.pad(np.nancumsum(packed, axis=1), ((0, 0), (1, 0)))
    last = np.cumsum(~is_unknown, axis=1)
    first = np.maximum(last - PARAMS.level_days, 0)
    total = np.take_along_axis(sums, last, axis=1) - np.take_along_axis(sums, first, axis=1)
    return ratio(np.maximum(total, 0), last - first, 0.0)


def _effects(panel: Panel) -> Iterator[tuple[BoolArray, Prior]]:
    """The days of each event and those around it, with what to expect of their lift."""
    for days in panel.events.values():
        yield days, PARAMS.event_prior
        for offset in PARAMS.days_around:
            yield shifted(days, offset) & ~days, PARAMS.around_prior
    # A closure that comes every week is part of the weekday pattern.
    unusual = panel.closed & ~(shifted(panel.closed, WEEK) & shifted(panel.closed, 2 * WEEK))
    unusual &= ~(shifted(panel.closed, -WEEK) & shifted(panel.closed, -2 * WEEK))
    for days in panel.events.values():
        unusual &= ~days
    for offset in (-1, 1):
        yield shifted(unusual, offset) & ~unusual, PARAMS.around_prior


class _Effect:
    def __init__(self, days: BoolArray, prior: Prior) -> None:
        self.cells: tuple[np.ndarray, ...] = np.nonzero(days)
        self.prior = prior
        self.factor, self.variance = np.ones(len(days)), np.full(len(days), prior.variance)

    def refit(
        self, demand: FloatArray, usual: FloatArray, lift: FloatArray, variation: FloatArray
    ) -> None:
        """Fit each series' factor with the others held, and update `lift` in place."""
        series, count = self.cells[0], len(self.factor)
        lift[self.cells] /= self.factor[series]
        seen = demand[self.cells]
        fitted = np.where(np.isnan(seen), 0, usual[self.cells] * lift[self.cells])
        total = np.bincount(series, fitted, count)
        own = ratio(np.bincount(series, np.nan_to_num(seen), count), total, 1.0)
        days = ratio(total**2, np.bincount(series, fitted**2, count), 0.0)
        if days.any():
            self._shrink(own.clip(PARAMS.min_factor), ratio(variation, days, np.inf))
        lift[self.cells] *= self.factor[series]

    def _shrink(self, own: FloatArray, noise: FloatArray) -> None:
        """A random-effects model (DerSimonian and Laird). `noise` is a variance, as a share."""
        weight = 1 / noise
        pooled = np.average(own, weights=weight)
        excess = weight @ (own / pooled - 1) ** 2 - (np.count_nonzero(weight) - 1)
        spread = weight.sum() - weight @ weight / weight.sum()
        between = max(excess, 0) / spread if np.count_nonzero(weight) > 1 and spread > 0 else 0.0
        weight = 1 / (noise + between)
        pooled = np.average(own, weights=weight)
        error = 1 / min(weight.sum(), PARAMS.max_evidence * weight.max())
        # James and Stein's rule drops an effect that chance explains, and keeps a clear one whole.
        kept = max(1 - self.prior.threshold * error / max(np.log(pooled) ** 2, 1e-12), 0)
        credibility = between * weight
        self.factor = pooled**kept + credibility * (own - pooled**kept)
        posterior = (1 - credibility) * (between + kept * error)
        self.variance = np.minimum(posterior, self.prior.variance)


def _weekday_factors(panel: Panel, demand: FloatArray, rest: FloatArray) -> FloatArray:
    """By series and day. A weekday that was never open has 0."""
    of_day = np.eye(WEEK)[panel.weekday]
    fitted = np.where(np.isnan(demand), 0, rest)
    return ratio(np.nan_to_num(demand) @ of_day, fitted @ of_day, 0.0)[:, panel.weekday]


def _variation(demand: FloatArray, fitted: FloatArray) -> FloatArray:
    """By series, the squared coefficient of variation of a day around its fit."""
    squares = np.nansum((demand - fitted) ** 2, axis=1)
    sizes = np.where(np.isnan(demand), 0, fitted**2).sum(axis=1)
    return np.maximum(ratio(squares, sizes, 1.0), PARAMS.min_variation)


def _censored_mean(panel: Panel, fitted: FloatArray, variation: FloatArray) -> FloatArray:
    """The mean of gamma demand on the sold-out days, given that it was at least what was sold."""
    sold, mean = panel.sold[panel.sold_out], fitted[panel.sold_out]
    shape = 1 / variation[np.nonzero(panel.sold_out)[0]]
    at = shape * ratio(sold, mean, np.inf)
    return np.maximum(sold, mean * ratio(gammaincc(shape + 1, at), gammaincc(shape, at), 0.0))
