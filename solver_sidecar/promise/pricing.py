"""Which lots may serve a line, and at what price."""

from bisect import bisect_left
from collections.abc import Iterable
from fractions import Fraction
from math import floor, inf

from solver_sidecar.promise.records import Line, Lot, Subtype

TOLERANCE = 1e-9


def fits(quantity: float, remaining: float) -> bool:
    """Whether a quantity fits, given that 0.1 + 0.2 is a little more than 0.3."""
    return quantity <= remaining + TOLERANCE


class PriceBands:
    """A subtype's prices by age."""

    def __init__(self, subtype: Subtype) -> None:
        self.subtype = subtype
        # The greatest age in each band. In floating point, 0.29 × 100 falls short of 29.
        self.band_ends = [
            floor(Fraction(str(band.up_to)) * subtype.shelf_life) for band in subtype.bands
        ]

    def last_day(self, lot: Lot) -> int:
        return lot.harvested + self.band_ends[-1]

    def prices(self, line: Line, lots: Iterable[Lot]) -> dict[str, float]:
        """The unit price from each lot that is allowed, in time and fresh enough.

        The first band that holds the lot's age on the due day sets it, unless the line has its own.
        """
        subtype, ends = self.subtype, self.band_ends
        ships = line.due if line.ships is None else line.ships
        oldest = min(ends[-1], subtype.shelf_life - line.min_remaining)
        highest = inf if line.max_price is None else line.max_price
        if line.lots is not None:
            allowed = set(line.lots)
            lots = (lot for lot in lots if lot.id in allowed)
        prices = {}
        for lot in lots:
            age = line.due - lot.harvested
            if lot.available <= ships and age <= oldest and lot.subtype == line.subtype:
                band_price = subtype.bands[bisect_left(ends, age)].price * line.price_factor
                prices[lot.id] = min(band_price if line.price is None else line.price, highest)
        return prices
