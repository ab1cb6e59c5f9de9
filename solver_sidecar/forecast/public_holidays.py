"""The public holidays of a series' region, from the `holidays` package."""

from datetime import date, timedelta
from functools import lru_cache


@lru_cache(256)
def public_holidays(region: str, first: date, last: date) -> dict[date, str] | None:
    """Their names by day, or None for an unknown country. An unknown state has its country's."""
    import holidays  # It loads slowly, and only a forecast with a region needs it.

    country, _, state = region.upper().partition("-")
    years = range(first.year, last.year + 1)
    for subdivision in (state or None, None):
        try:
            found = holidays.country_holidays(country, subdiv=subdivision, years=years)
        except NotImplementedError:
            continue
        return {day: name for day, name in sorted(found.items()) if first <= day <= last}
    return None


def around(region: str, first_day: date, before: int, after: int) -> dict[date, str] | None:
    return public_holidays(region, first_day - timedelta(before), first_day + timedelta(after - 1))
