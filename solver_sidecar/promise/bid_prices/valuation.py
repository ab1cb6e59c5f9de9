"""Bid prices by a logit market equilibrium, and then by expected marginal revenue for each lot.

In: a subtype's lots and its remaining demand. Out: each lot's value by the quantity left.

First come the bids at which the lots share out the demand: each segment prefers the lot with the
best price net of its bid, and a lot's bid rises until it is no longer overdrawn. Then each lot is
taken alone. A sale to a segment is worth its price less what the other lots would have netted
there; the lot's q-th unit goes to the best segment that random demand leaves for it, or else to
waste. Adding up the units gives the curve.
"""

from collections.abc import Mapping

import numpy as np

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.promise.bid_prices.demand import RemainingDemand
from solver_sidecar.promise.params import PARAMS
from solver_sidecar.promise.pricing import PriceBands
from solver_sidecar.promise.records import Lot
from solver_sidecar.promise.schema import Bid
from solver_sidecar.solving.arrays import BoolArray, FloatArray

CURVE_POINTS = np.linspace(0, 1, 33) ** 1.5
"""Where a curve has its points, as shares of the lot: closest where it bends most."""
UNSELLABLE = -1e6


def value_lots(
    bands: PriceBands,
    lots: list[Lot],
    remaining: Mapping[str, float],
    waste_costs: Mapping[str, float],
    to_come: RemainingDemand,
) -> list[Bid]:
    if not lots:
        return []
    planned = to_come.planned
    left = np.array([remaining[lot.id] for lot in lots] + [lot.quantity for lot in planned], float)
    left[left < ZERO_TOLERANCE] = 0
    costs = [waste_costs[lot.id] for lot in lots] + [bands.subtype.waste_cost] * len(planned)
    waste = np.array(costs, dtype=float)
    prices, sellable = _prices(bands, lots + planned, to_come)
    # In units of the best that a sale can do, which makes the parameters fit any currency.
    scale = float(prices.max() + waste.max()) or 1.0
    gains = np.where(sellable, (prices + waste[:, None]) / scale, UNSELLABLE)
    weights = np.exp(gains / PARAMS.logit_scale)
    net_weights = _clearing_weights(weights, left, to_come)
    other_weights = np.maximum(net_weights.sum(axis=0) - net_weights, 0) + 1
    elsewhere = PARAMS.logit_scale * np.log(other_weights)

    # A lot that is all promised gets a curve too, since a cancellation may give goods back.
    points = np.maximum(left, to_come.line_size)[:, None] * CURVE_POINTS
    saved = _value_of_sales(np.maximum(gains - elsewhere, 0), points, to_come)
    value = scale * saved - waste[:, None] * points
    # Before any of it is wasted, a lot's bid falls to nothing.
    wanted = (weights / (weights + other_weights)) @ to_come.demand
    unsold = left - np.minimum(_expected_sales(wanted, left, to_come.line_size), left)
    curves = np.stack([points, value], axis=2).tolist()
    return [
        Bid(lot.id, _mean_value(left[n], points[n], value[n]), curves[n], float(unsold[n]))
        for n, lot in enumerate(lots)
    ]


def _prices(
    bands: PriceBands, lots: list[Lot], to_come: RemainingDemand
) -> tuple[FloatArray, BoolArray]:
    """By lot and segment: the price, and whether the lot may serve it at all."""
    subtype, ends = bands.subtype, bands.band_ends
    age = to_come.due - np.array([[lot.harvested] for lot in lots])
    in_time = to_come.due >= np.array([[lot.available] for lot in lots])
    fresh = age <= np.minimum(ends[-1], subtype.shelf_life - to_come.min_remaining)
    if not to_come.classes:
        by_band = np.array([*(band.price for band in subtype.bands), 0]) * to_come.price_factor
        return by_band[np.searchsorted(ends, age)], in_time & fresh
    prices = np.zeros(age.shape)
    for n, customers in enumerate(to_come.classes):
        own = np.s_[:, n :: len(to_come.classes)]
        prices[own] = np.take(customers.prices, age[own], mode="clip")
        if customers.max_age is not None:
            fresh[own] &= age[own] <= customers.max_age
    return prices, in_time & fresh


def _clearing_weights(
    weights: FloatArray, left: FloatArray, to_come: RemainingDemand
) -> FloatArray:
    """By lot and segment, exp((gain − bid) ÷ logit scale) at the bids that clear the market."""
    discount = (left > 0).astype(float)
    for _ in range(PARAMS.clearing_rounds):
        wanted = weights @ (to_come.demand / (discount @ weights + 1))
        discount = np.minimum(left / (wanted + ZERO_TOLERANCE**2), 1)
    return weights * discount[:, None]


def _value_of_sales(
    net_gains: FloatArray, points: FloatArray, to_come: RemainingDemand
) -> FloatArray:
    """By lot and point: Σ over segments, best first, of the step in gain × the sales down to it."""
    buyers = max(int((net_gains > 0).sum(axis=1).max()), 1)
    best_first = np.argsort(-net_gains, axis=1, kind="stable")[:, :buyers]
    gains = np.take_along_axis(net_gains, best_first, axis=1)
    steps = -np.diff(gains, axis=1, append=0)
    demand = np.cumsum(to_come.demand[best_first], axis=1)
    sales = _expected_sales(demand[:, :, None], points[:, None, :], to_come.line_size)
    return np.einsum("ls,lsp->lp", steps, sales)


def _expected_sales(demand: FloatArray, stock: FloatArray, line_size: float) -> FloatArray:
    """E[min(demand, stock less its remnant)], with demand logistic and scaled to keep its mean."""
    remnant = PARAMS.remnant * line_size
    usable = stock - remnant * np.tanh(stock / remnant)
    width = 0.55 * np.sqrt(PARAMS.dispersion * line_size * demand) + ZERO_TOLERANCE
    whole = np.logaddexp(0, demand / width)
    return demand * (1 - np.logaddexp(0, (demand - usable) / width) / whole)


def _mean_value(left: float, points: FloatArray, value: FloatArray) -> float:
    quantity = left or points[-1]
    return float(np.interp(quantity, points, value) / quantity)
