"""What the goods in each lot of a subtype are still expected to earn or save.

First come the prices at which the lots share out the demand to come: each segment leans towards
the lot with the best price net of its bid, and a lot's bid rises until it is no longer overdrawn.
Then each lot is taken alone. A sale to a segment is worth its price less what the other lots would
have netted there; the lot's q-th unit goes to the best segment that random demand leaves for it,
or else to waste. Adding up the units gives the curve.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.promise.offers import Tariff
from solver_sidecar.promise.outlook import Outlook
from solver_sidecar.promise.schema import Bid, Lot

Floats = NDArray[np.float64]

ROUNDS = 30
BLUR = 0.1
"""How unsure a later day's bids are, as a share of the top price."""
SPREAD = 1.5
"""The variance of demand, over its mean × the size of a line."""
CRUMB = 0.5
"""The remnant that no line is small enough for, as a share of a line."""
STEPS = np.linspace(0, 1, 33) ** 1.5
"""Where a curve has its points, as shares of the lot: closest where it bends most."""
NEVER = -1e6


def appraise(
    tariff: Tariff,
    lots: list[Lot],
    room: Mapping[str, float],
    waste_costs: Mapping[str, float],
    outlook: Outlook,
) -> list[Bid]:
    if not lots:
        return []
    left = np.array(
        [room[lot.id] if room[lot.id] >= ZERO_TOLERANCE else 0 for lot in lots], dtype=float
    )
    waste = np.array([waste_costs[lot.id] for lot in lots], dtype=float)
    prices, sellable = _prices(tariff, lots, outlook)
    # In units of the best that a sale can do, which makes the constants above fit any currency.
    scale = float(prices.max() + waste.max()) or 1.0
    gains = np.where(sellable, (prices + waste[:, None]) / scale, NEVER)
    liking = np.exp(gains / BLUR)
    appeal = _appeal(liking, left, outlook)
    rivals = np.maximum(appeal.sum(axis=0) - appeal, 0) + 1
    elsewhere = BLUR * np.log(rivals)

    # A lot that is all promised gets a curve too, since a cancellation may give goods back.
    points = np.maximum(left, outlook.line_size)[:, None] * STEPS
    saved = _worth_of_sales(np.maximum(gains - elsewhere, 0), points, outlook)
    worth = scale * saved - waste[:, None] * points
    # Before any of it is wasted, a lot's bid falls to nothing.
    wanted = (liking / (liking + rivals)) @ outlook.demand
    unsold = left - np.minimum(_expected_sales(wanted, left, outlook.line_size), left)
    curves = np.stack([points, worth], axis=2).tolist()
    return [
        Bid(lot.id, _mean_worth(left[n], points[n], worth[n]), curves[n], float(unsold[n]))
        for n, lot in enumerate(lots)
    ]


def _prices(tariff: Tariff, lots: list[Lot], outlook: Outlook) -> tuple[Floats, NDArray[np.bool_]]:
    """By lot and segment: the price, and whether the lot may serve it at all."""
    subtype, ends = tariff.subtype, tariff.band_ends
    age = outlook.due - np.array([[lot.harvested] for lot in lots])
    in_time = outlook.due >= np.array([[lot.available] for lot in lots])
    fresh = age <= np.minimum(ends[-1], subtype.shelf_life - outlook.min_remaining)
    by_band = np.array([*(band.price for band in subtype.bands), 0]) * outlook.price_factor
    return by_band[np.searchsorted(ends, age)], in_time & fresh


def _appeal(liking: Floats, left: Floats, outlook: Outlook) -> Floats:
    """By lot and segment, exp((gain − bid) ÷ BLUR) at the bids that clear the market."""
    discount = (left > 0).astype(float)
    for _ in range(ROUNDS):
        wanted = liking @ (outlook.demand / (discount @ liking + 1))
        discount = np.minimum(left / (wanted + ZERO_TOLERANCE**2), 1)
    return liking * discount[:, None]


def _worth_of_sales(net_gains: Floats, points: Floats, outlook: Outlook) -> Floats:
    """By lot and point: Σ over segments, best first, of the step in gain × the sales down to it."""
    buyers = max(int((net_gains > 0).sum(axis=1).max()), 1)
    best_first = np.argsort(-net_gains, axis=1, kind="stable")[:, :buyers]
    gains = np.take_along_axis(net_gains, best_first, axis=1)
    steps = -np.diff(gains, axis=1, append=0)
    demand = np.cumsum(outlook.demand[best_first], axis=1)
    sales = _expected_sales(demand[:, :, None], points[:, None, :], outlook.line_size)
    return np.einsum("ls,lsp->lp", steps, sales)


def _expected_sales(demand: Floats, stock: Floats, line_size: float) -> Floats:
    """E[min(demand, stock less its crumb)], with demand logistic and scaled to keep its mean."""
    crumb = CRUMB * line_size
    usable = stock - crumb * np.tanh(stock / crumb)
    width = 0.55 * np.sqrt(SPREAD * line_size * demand) + ZERO_TOLERANCE
    whole = np.logaddexp(0, demand / width)
    return demand * (1 - np.logaddexp(0, (demand - usable) / width) / whole)


def _mean_worth(left: float, points: Floats, worth: Floats) -> float:
    quantity = left or points[-1]
    return float(np.interp(quantity, points, worth) / quantity)
