"""Corrects a forecast that has been too high or too low for weeks.

In: the recent days' forecasts and sales. Out: a factor on the forecast.

The error counts only as far as it exceeds what the forecast's own spread explains, by the
positive-part James-Stein estimator. So a sound forecast is nearly always left as it is.
"""

import math
from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

HISTORY = timedelta(28)
MIN_DAYS = 5  # With sales. If there are fewer, the goods probably leave by another channel.
THRESHOLD = 1.5  # In standard errors.
USUAL_BIAS = 0.2  # The prior standard deviation of a forecast's relative bias.
LIMITS = (0.6, 1.6)  # Of the factor.


class Day(NamedTuple):
    forecast: float
    variance: float
    sold: float


def forecast_factor(days: Sequence[Day], fill_rate: float | None) -> float:
    """`fill_rate` is the share of demand that the plans of those days expected to serve.

    Sales are censored by stock-outs, so without a fill rate, low sales lower no forecast.
    """
    forecast, variance, sold = (sum(column) for column in zip(Day(0, 0, 0), *days, strict=True))
    selling = sum(day.sold > 0 for day in days)
    if not (forecast and variance) or selling < max(MIN_DAYS, len(days) / 2):
        return 1.0
    ratio = sold / forecast
    if ratio < 1:  # Only what was sold is sure to have been asked for.
        ratio = min(ratio / fill_rate, 1.0) if fill_rate else 1.0
    error, noise = ratio - 1, math.sqrt(variance) / forecast
    trusted = 1 - (THRESHOLD * noise / error) ** 2 if abs(error) > THRESHOLD * noise else 0.0
    trusted /= 1 + (noise / USUAL_BIAS) ** 2  # Erratic sales prove little.
    return min(max(1 + trusted * error, LIMITS[0]), LIMITS[1])
