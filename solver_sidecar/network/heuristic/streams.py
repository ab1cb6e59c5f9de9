"""Samples streams of order lines that have a forecast's mean and spread.

A stream is one replication of the simulation: all the order lines of the horizon.

Each class has a few customers who may each order in a period, as regular customers do. The variance
comes first from whether they order, then from how much, and any rest from a factor common to all.
A forecast's skew and correlation then set each period's total, and the lines only split it.
"""

from collections.abc import Iterator
from math import ceil
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from solver_sidecar.network.demand import is_uncertain, open_demand
from solver_sidecar.network.params import PARAMS
from solver_sidecar.network.records import Product
from solver_sidecar.solving.arrays import BoolArray, FloatArray, IntArray
from solver_sidecar.solving.customers import MAX_OCCURRENCE_SHARE, MAX_WHOLE_LINES
from solver_sidecar.solving.sampling import normal_scores, shifted_gamma

MIN_VARIATION = 1e-9
SCENARIOS = 3


class Streams(NamedTuple):
    """By possible line, in the order in which they are placed."""

    due: IntArray
    placed: IntArray
    classes: IntArray
    divisible: BoolArray
    sizes: FloatArray  # By stream too.


def sample(product: Product, count: int, rng: np.random.Generator) -> Streams:
    classes, uncertain = product.classes, is_uncertain(product)
    lines = np.array([(uncertain and row.lines) or 1 for row in classes], float)
    customers = np.array([min(ceil(n - 1e-9), MAX_WHOLE_LINES) for n in lines]).clip(1)
    owner = np.repeat(np.arange(len(classes)), customers)
    shares = (np.array([row.share for row in classes]) / customers)[owner]
    mean = np.array(product.demand)
    spread = np.array(product.spread) if uncertain else np.zeros(len(mean))
    probability, size_variance, common_variance = _variance_components(
        shares / shares.sum(), np.minimum(lines / customers, 1)[owner], spread / mean.clip(1e-9)
    )
    shape = (len(mean), len(owner), count if uncertain else 1)
    # Stratified sampling: each line occurs in its exact share of the streams, and in one at least.
    ranks = rng.permuted(np.broadcast_to(np.arange(shape[2]), shape), axis=2)
    comes = ranks < np.maximum(np.rint(probability * shape[2]), 1)[:, :, None]
    sizes = comes * _gamma(rng, size_variance, shape)
    sizes *= _gamma(rng, common_variance, (shape[0], 1, shape[2]))
    means = (np.array(open_demand(product)) / customers)[:, owner]
    sizes *= (means / sizes.mean(axis=2))[:, :, None]
    if uncertain and product.skew:
        for row in np.flatnonzero(means.any(axis=1)):
            sizes[row] = _skewed(sizes[row], product.skew, rng)
    if uncertain and product.correlation:
        sizes = _correlated(sizes, product.correlation, rng)
    period, customer = np.nonzero(means)
    leads = np.array([row.lead * uncertain for row in classes])
    placed = period + 1 - leads[owner[customer]]
    order = np.lexsort((rng.random(len(placed)), placed))
    period, customer = period[order], customer[order]
    whole = np.array([bool(row.lines) and not row.acceptance for row in classes])
    divisible = ~(whole & (lines <= MAX_WHOLE_LINES) & uncertain)[owner[customer]]
    return Streams(period + 1, placed[order], owner[customer], divisible, sizes[period, customer])


def scenarios(sample: Streams) -> Iterator[FloatArray]:
    """The sizes at low, middle and high demand, with every line twice. None if it is certain.

    Each has the mean total of a third of the streams, and all the lines of the one before.
    Whole lines become fewer or more: larger ones would leave larger remainders to waste.
    """
    totals = sample.sizes.sum(axis=0)
    if len(totals) < SCENARIOS or not totals.any():
        return
    usual = sample.sizes / totals.clip(MIN_VARIATION) * totals[totals > 0].mean()
    sizes, divisible = usual.repeat(2, axis=0), sample.divisible.repeat(2)[:, None]
    is_second = (np.arange(len(sizes)) % 2)[:, None]
    threshold = np.random.default_rng(0).random(sizes.shape) + is_second
    for third in np.array_split(np.sort(totals), SCENARIOS):
        factor = third.mean() / totals.mean()
        whole = (threshold < factor) * max(factor / 2, 1)
        yield sizes * np.where(divisible, factor * (1 - is_second), whole)


def _skewed(sizes: FloatArray, skew: float, rng: np.random.Generator) -> FloatArray:
    """A period's lines by stream, scaled so that their totals keep their order, mean and spread."""
    totals, count = sizes.sum(axis=0), sizes.shape[1]
    scores = ndtri((totals.argsort().argsort() + 0.5) / count)
    wanted = shifted_gamma(scores, totals.mean(), totals.std(), skew)
    # A stream with no line is split as another is.
    like = np.where(totals > 0, np.arange(count), rng.choice(np.flatnonzero(totals), count))
    scaled = sizes[:, like] * (wanted / totals[like] + MIN_VARIATION)
    sums = scaled.sum(axis=1, keepdims=True)
    return scaled * sizes.sum(axis=1, keepdims=True) / np.where(sums > 0, sums, 1)


def _correlated(sizes: FloatArray, correlation: float, rng: np.random.Generator) -> FloatArray:
    """Iman and Conover's method: each period's streams, put in the order of correlated scores."""
    totals = sizes.sum(axis=1)
    ranks = normal_scores(totals.shape, correlation, rng).argsort().argsort()
    streams = np.take_along_axis(totals.argsort(), ranks, axis=1)
    return np.take_along_axis(sizes, streams[:, None, :], axis=2)


def _variance_components(
    shares: FloatArray, probability: FloatArray, variation: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Split each period's coefficient of `variation` between three independent causes.

    Returns each customer's probability of ordering, and the variances of two factors with a mean
    of one: that of a line's size, and that common to all lines.
    """
    variance = np.minimum(variation, PARAMS.max_variation) ** 2
    odds = 1 / probability - 1
    usual = shares**2 @ odds
    by_occurrence = np.minimum(usual, MAX_OCCURRENCE_SHARE * variance)
    probability = 1 / (1 + np.outer(by_occurrence / max(usual, MIN_VARIATION), odds))
    weight = (1 / probability) @ shares**2
    of_size = np.minimum((variance - by_occurrence) / weight, PARAMS.max_size_variation)
    return probability, of_size, (1 + variance) / (1 + by_occurrence + of_size * weight) - 1


def _gamma(rng: np.random.Generator, variance: FloatArray, shape: tuple[int, ...]) -> FloatArray:
    """Factors with a mean of one, and a variance by period."""
    scale = variance.clip(MIN_VARIATION)[:, None, None]
    return rng.gamma(1 / scale, scale, shape) + MIN_VARIATION
