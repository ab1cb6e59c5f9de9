"""Bid-price control, the policy `best_profit`.

In: the offers that can serve a line, their prices, and each sublot's bid curve. Out: the offer
with the highest revenue net of its opportunity cost.
"""

from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from .choice import Offer
from .sublot import TOLERANCE


@dataclass(frozen=True)
class BidCurve:
    """A sublot's expected value, net of waste cost, by the quantity left of it.

    It is piecewise linear. The points are (quantity, value), from zero quantity upwards.
    """

    points: Sequence[Sequence[float]]

    def value(self, quantity: float) -> float:
        if len(self.points) < 2:
            return 0.0
        right = bisect_left(self.points, quantity, key=lambda point: point[0])
        right = min(max(right, 1), len(self.points) - 1)
        (low, at_low), (high, at_high) = self.points[right - 1], self.points[right]
        return at_low + (at_high - at_low) * (quantity - low) / (high - low)

    def opportunity_cost(self, quantity: float, left: float) -> float:
        """The value lost by selling a quantity now; negative if it would have been wasted."""
        return self.value(left) - self.value(left - quantity)


def most_profitable(
    offers: Sequence[Offer],
    quantity: float,
    price_of: Callable[[Offer], float],
    bids: Mapping[date, BidCurve],
) -> Offer:
    """The best of some offers, which come oldest first. A tie goes to the older."""
    gains = [
        quantity * price_of(offer) - bids[offer.harvested].opportunity_cost(quantity, offer.free)
        for offer in offers
    ]
    best = max(gains)
    return next(offer for offer, gain in zip(offers, gains, strict=True) if best - gain < TOLERANCE)
