"""The tuning constants of the forecast."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Prior:
    """What is expected of the logarithm of an event's lift."""

    variance: float  # Until it has been seen.
    threshold: float  # Its square must be this many times its error's variance, to count at all.


@dataclass(frozen=True)
class ForecastParams:
    # Cleaning the history
    max_days: int = 182  # Older sales are left out.
    min_off_season: int = 14  # Days without a sale.
    closed_p_value: float = 0.2  # To call a weekday closed that has never had a sale.
    gap_p_value: float = 1e-3  # To call a gap between sales a closure, which needs more evidence.
    outlier_sds: float = 4  # Sales are clipped to this many standard deviations,
    outlier_multiple: float = 5  # or for a slow mover to this multiple of its median sale.

    # Out of season
    dormant_days: int = 28  # Without a sale.
    season_variation: float = 0.5  # The next season's standard deviation, as a share of its mean.

    # The weekday pattern and the level
    min_f_ratio: float = 2.5  # Variance between weekdays over that within, for a pattern.
    min_factor: float = 0.01  # Of an open weekday.
    min_days_smoothed: int = 14  # A trend needs twice as many.
    alphas: tuple[float, ...] = tuple(0.85**step for step in range(25))
    betas: tuple[float, ...] = (0.02, 0.07, 0.2, 0.6)
    damping: float = 0.97  # The share of a trend that lasts from one trading day to the next.
    parameter_penalty: float = 4  # On twice the log-likelihood; about the 5% level.

    # Events
    sweeps: int = 5  # Of backfitting.
    level_days: int = 29  # The window of the moving level.
    days_around: tuple[int, ...] = (-2, -1, 1)  # From an event, with a lift of their own.
    event_prior: Prior = Prior(variance=0.3**2, threshold=0.5)
    around_prior: Prior = Prior(variance=0.1**2, threshold=4)
    max_evidence: float = 20  # The effective number of series, as their errors are correlated.
    min_variation: float = 1e-6

    # The time of year
    season_floor: float = 0.1  # Of a series' mean.
    season_threshold: float = 4  # As for the days around an event.
    season_tolerance: float = 0.15  # Of the squared error. Quiet weeks say nothing of a peak.

    # The trees
    max_history: int = 1500
    max_series: int = 2500  # In one model.
    min_days_boosted: int = 28  # A younger series is left to the smoothing.
    # The level that the trees correct: means over so many days, each with its weight.
    level_weights: tuple[tuple[int, float], ...] = ((364, 0.05), (91, 0.15), (28, 0.5), (7, 0.3))
    pattern_weeks: int = 12
    pattern_prior: float = 4  # In weeks.
    max_event_features: int = 6
    max_lead: int = 56
    near_share: float = 0.5  # Of the rows, those kept for the first days, which plans act on.
    min_rows: int = 1500  # With fewer to learn from, there are no trees.
    ample_rows: int = 24_000  # With fewer days, each is seen from several origins,
    max_repeats: int = 4  # up to this many.
    max_rows: int = 300_000
    max_multiple: float = 50  # Of the plain forecast.
    min_days_in_leaf: int = 20
    rounds_per_root: float = 1  # Of the number of days learnt from,
    rounds: tuple[int, int] = (20, 300)  # within these.
    lightgbm: tuple[tuple[str, object], ...] = (
        ("objective", "tweedie"),
        ("tweedie_variance_power", 1.2),
        ("learning_rate", 0.06),
        ("num_leaves", 24),
        ("feature_fraction", 0.6),
        ("lambda_l2", 10),
        ("max_bin", 255),
        ("force_col_wise", True),
        ("deterministic", True),
        ("verbosity", -1),
    )

    # The choice between smoothing and trees
    shares: tuple[float, ...] = (0, 0.25, 0.5, 0.75, 1)  # Of the trees.
    prior_days: int = 200  # With this many tested, a series' errors weigh as much as the pooled.
    mix_preference: float = 0.04  # As a share of the error, like the next.
    min_gain: float = 0.005
    exact_error: float = 0.01  # Of the sales. Below it the smoothing needs no mix.

    # The standard deviation
    scale_floor: float = 0.1  # Of a series' usual forecast.
    prior_spread_days: int = 14
    max_score: float = 4  # Errors are clipped to this many standard deviations.
    max_weekday_square: float = 6  # Lower, as a weekday has few errors.
    min_growth: float = 0.8
    usual_skew: float = 0.5
    max_skew: float = 3
    max_summed_correlation: float = 2.5
    variance_power: float = 1.5  # Of the mean: between Poisson's 1 and a fixed share's 2.
    prior_weeks: int = 12  # With this many, a weekday's own errors weigh as much as the pooled.

    # The back-test and the search
    max_test_weeks: int = 6
    min_training_weeks: int = 2
    test_lead: int = 14
    tested_weeks: int = 4000  # Of all series together,
    origins: tuple[int, int] = (6, 52)  # and of each.
    max_refits: int = 3
    report_seconds: float = 10  # Between the results of a very large request.
    min_parallel_series: int = 100  # Fewer are done before other processes have started.


PARAMS = ForecastParams()
