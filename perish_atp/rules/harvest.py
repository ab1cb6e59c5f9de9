"""The dates that tell a subtype's sublots apart: the harvest date, and any expiry of their own.

Most goods expire by their subtype's shelf life, and a plain date names their sublot. Goods with an
own expiry, printed by a vendor or set by quality control, are named by a `Harvest`. That is a date
too, so whatever takes a sublot's harvest date takes either.
"""

from datetime import date


class Harvest(date):
    """It sorts and prints as its day, but equals only a harvest with the same expiry."""

    expiry: date | None = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, date) and dates_of(self) == dates_of(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(dates_of(self) if self.expiry else day_of(self))

    def __repr__(self) -> str:
        return f"Harvest({self}, expiry={self.expiry})"


def with_expiry(day: date, expiry: date | None) -> date:
    if not (day and expiry):
        return day
    harvest = Harvest(day.year, day.month, day.day)
    harvest.expiry = expiry
    return harvest


def own_expiry(harvested: date) -> date | None:
    return harvested.expiry if isinstance(harvested, Harvest) else None


def day_of(harvested: date) -> date:
    return date.fromordinal(harvested.toordinal()) if isinstance(harvested, Harvest) else harvested


def dates_of(harvested: date) -> tuple[date, date | None]:
    return day_of(harvested), own_expiry(harvested)
