"""The tuning constants of the forecast."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ForecastParams:
    # Cleaning the history
    max_days: int = 182  # Older sales are left out.
    min_off_season: int = 14  # Days without a sale.
    closed_p_value: float = 0.2  # To call a weekday closed that has never had a sale.
    gap_p_value: float = 1e-3  # To call a gap between sales a closure, which needs more evidence.
    outlier_sds: float = 4  # Sales are clipped to this many standard deviations,
    outlier_multiple: float = 5  # or for a slow mover to this multiple of its median sale.

    # The weekday pattern and the level
    min_f_ratio: float = 2.5  # Variance between weekdays over that within, for a pattern.
    min_factor: float = 0.01  # Of an open weekday.
    min_days_smoothed: int = 14  # A trend needs twice as many.
    damping: float = 0.97  # The share of a trend that lasts from one trading day to the next.
    parameter_penalty: float = 4  # On twice the log-likelihood; about the 5% level.

    # The standard deviation
    variance_power: float = 1.5  # Of the mean: between Poisson's 1 and a fixed share's 2.
    prior_weeks: int = 12  # With this many, a weekday's own errors weigh as much as the pooled.

    # The back-test and the search
    max_test_weeks: int = 6
    min_training_weeks: int = 2
    report_seconds: float = 10  # Between results.
    min_parallel_series: int = 100  # Fewer are done before other processes import statsmodels.


PARAMS = ForecastParams()
