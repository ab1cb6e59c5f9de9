"""The tuning constants of the promise search."""

from dataclasses import dataclass

Span = tuple[float, float]  # At the start and the end of a run, interpolated geometrically.


@dataclass(frozen=True)
class PromiseParams:
    """A pair is a line and a lot that could serve it. A sweep tries one move for each line.

    A share of time is a share of the time left.
    """

    # What `auto` chooses.
    max_mip_pairs: int = 1000  # The full MIP goes first up to this size: about 300 lines.
    first_mip_share: float = 0.25
    heuristic_share: float = 0.5  # Between the first attempt at the full MIP and the second.
    max_hybrid_pairs: int = 20_000  # About 5,000 lines. Beyond it, annealing alone does better.
    annealing_share: float = 0.85  # The rest is for fix-and-optimise.
    annealing_share_with_long_orders: float = 0.5  # Where an order has several lines.
    concurrent_mip_share: float = 0.97  # The rest is for reporting its last plan.

    # The MIP. Fix-and-optimise runs in stages, each with a multiple of the neighbourhood's size
    # and a limit on branch-and-bound nodes.
    mip_tier_share: float = 0.4
    subproblem_pairs: tuple[int, int] = (400, 1000)  # The range of a neighbourhood's size.
    subproblem_stages: tuple[tuple[int, int], ...] = ((1, 1), (2, 200), (4, 1000))
    subproblem_patience: float = 4  # A stage ends after freeing this × all pairs without a gain.

    # Annealing runs.
    tier_share: float = 0.4
    relaxation_share: float = 0.25
    first_sweeps: int = 300  # A short run comes first, so that a good plan is in hand early.
    min_sweeps: int = 2000
    sweeps_per_linked_line: int = 60
    patience: int = 20  # Consecutive runs without a gain that end the search.
    tier_patience: int = 2
    min_reports_for_short_run: int = 15  # It is skipped if there is time for fewer reports.
    report_time_factor: int = 3  # A report is first taken to last this × the time to build tables.

    # The annealing schedule. Penalties are shares of a unit's mean gain.
    temperature: Span = (0.025, 0.003)  # As a share of a line's mean gain.
    idle_penalty: Span = (0.07, 1.0)  # Never more than the lot's dual.
    overdrawn_share: Span = (0.3, 0.002)  # How often a lot should be overdrawn.
    min_excess_penalty: Span = (0.05, 1.0)  # For overdrawing a lot.
    max_excess_penalty: float = 100.0
    penalty_rate: float = 0.15  # How fast that penalty adapts.
    sweeps_per_penalty_update: int = 8
    closing_rounds: tuple[float, ...] = (1.0, 1.0, 0.5, 0.1)
    """Shares of the last temperature, for the rounds that drive out overdrawn lots."""

    # Annealing moves.
    chain_length: int = 4
    chain_slack: float = 0.05  # The loss that a chain may yet recover, over a line's mean gain.
    drop_one_in: int = 5  # How seldom a line that draws its own lot tries dropping its bundle.

    # Annealing threads.
    min_rounds: int = 50
    sweeps_per_round: int = 64
    moves_per_round: int = 200_000
    lines_per_thread: int = 200
    max_harvest_spans: int = 4  # With more spans of harvest days, few orders would lie within one.

    # The Lagrangian relaxation. Steps are shares of a lot's mean gain per unit.
    subgradient_steps: int = 600
    first_step: float = 0.5
    last_step: float = 0.0005
    momentum: float = 0.95
    norm_decay: float = 0.98

    # Repair and reports.
    max_undo_chain: int = 30
    report_share: float = 0.1

    # Decomposition on a cluster.
    min_lines_per_slot: int = 1000  # A smaller job is done before helpers start.
    min_cluster_seconds: float = 10  # So is a shorter one.
    parts_per_slot: int = 4

    # Bid prices.
    clearing_rounds: int = 30
    logit_scale: float = 0.1  # How uncertain a later day's bids are, as a share of the top price.
    dispersion: float = 1.5  # The variance of demand, over its mean × the size of a line.
    remnant: float = 0.5  # What is too little for any line, as a share of a line.
    lines_per_period: int = 4  # Assumed where no forecast or order says how large a line is.
    unpooled_days: int = 42
    pooled_spans: int = 24
    recent_lines: int = 200
    freshness_classes: int = 8
    waste_streams: int = 256  # Replications of the simulation of expected waste.


PARAMS = PromiseParams()
