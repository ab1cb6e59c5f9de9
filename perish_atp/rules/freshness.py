"""How goods age, in whole calendar days, and the price band that each age falls in."""

import math
from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction
from functools import cached_property
from statistics import fmean

from .harvest import day_of, own_expiry


@dataclass(frozen=True)
class Band:
    up_to: float
    price_factor: float


FULL_PRICE = Band(up_to=1.0, price_factor=1.0)


@dataclass(frozen=True)
class ShelfLife:
    """A subtype's life in days, with its bands from freshest to oldest."""

    days: int
    bands: tuple[Band, ...] = (FULL_PRICE,)

    @cached_property
    def band_ends(self) -> tuple[int, ...]:
        """The oldest age in each band."""
        # As floats, 0.29 × 100 is 28.999…, which would end the band a day early.
        return tuple(math.floor(Fraction(str(band.up_to)) * self.days) for band in self.bands)

    @property
    def last_sellable_age(self) -> int:
        return self.band_ends[-1]

    def expiry(self, harvested: date) -> date:
        return own_expiry(harvested) or harvested + timedelta(self.days)

    def ages_from(self, harvested: date) -> date:
        """The day of age 0. Goods with an own expiry are as old as others that expire with them."""
        return self.harvest(expiry) if (expiry := own_expiry(harvested)) else harvested

    def by_expiry(self, harvested: date) -> tuple[date, date]:
        """The sort key of first expired, first out."""
        return self.ages_from(harvested), harvested

    def harvest(self, expiry: date) -> date:
        return expiry - timedelta(self.days)

    def last_sellable_day(self, harvested: date) -> date:
        return self.ages_from(harvested) + timedelta(self.last_sellable_age)

    def days_left(self, harvested: date, day: date) -> int:
        """Goods still to be harvested have the life that they will have on that day."""
        return (self.expiry(harvested) - max(day, day_of(harvested))).days

    def band_on(self, harvested: date, day: date) -> Band | None:
        """The band that holds the goods' age on `day`; None once they are too old to sell."""
        age = (day - self.ages_from(harvested)).days
        bands = zip(self.bands, self.band_ends, strict=True)
        return next((band for band, end in bands if age <= end), None)

    def daily_markdown(self) -> float:
        """The constant daily markdown that gives the same mean price over a life as the bands."""
        ends = list(zip(self.bands, self.band_ends, strict=True))
        factors = [
            next(band.price_factor for band, end in ends if age <= end)
            for age in range(self.last_sellable_age + 1)
        ]
        return 2 * (factors[0] - fmean(factors)) / max(self.last_sellable_age, 1)
