"""The tuning constants of the replenishment search."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Effort:
    """How much work one product gets."""

    name: str
    seconds: float  # For one period, on a typical core. `TimeBudget` corrects it for the machine.
    tuning_replications: int
    screening_replications: int  # With none, orders are regular and no fixed rule is tuned.
    beam_width: int = 1
    finalists: int = 1


@dataclass(frozen=True)
class ReplenishmentParams:
    full: Effort = Effort("full", 0.014, 32_768, 2048, beam_width=4, finalists=3)
    quick: Effort = Effort("quick", 0.0035, 4096, 256)
    rough: Effort = Effort("rough", 0.0002, 512, 0)

    # The time budget
    min_periods_per_core: int = 60  # Fewer are planned before a process has started.
    planning_share: float = 0.8  # Of the time. The rest is the checker's.
    mip_share: float = 0.85  # Of a product's time. The rest is for its fixed rules.
    build_seconds: float = 0.001  # To build the MIP, per period and age. It cannot be interrupted.
    check_seconds: float = 3e-4  # The checker's overhead per period.
    replication_seconds: float = 1.5e-7  # The checker's time per period and replication.
    prior_seconds: float = 2.0  # Damps the estimate of the machine's speed during start-up.
    min_checking_replications: int = 200

    # The margin above the service target, which covers sampling error
    validation_replications: int = 100_000  # The fresh sample on which the target must hold.
    margin_standard_errors: float = 4.5  # Enough for all the periods of a large request.
    max_margin: float = 0.8  # As a share of the shortage that the target allows.

    # Safety stocks, in the MIP
    safety_replications: int = 8192  # Where no formula gives the safety stock.

    # The beam search over schedules
    short_cycle: int = 4  # Never pruned: the stock that it leaves may matter more than its cost.
    max_setups_behind: float = 1.25  # A path further behind the best one is pruned.
    starts_per_cycle: int = 14  # With longer cycles, not every period is tried as a start.
    beam_periods: int = 24  # Caps beam width × cycle length, as long cycles interact less.
    integer_sample_factor: int = 4  # Sampling error can move a small level by a whole unit.
    finalist_gap: float = 0.01  # The small sample may misrank schedules this close in cost.
    pack_clearance: float = 0.01  # The share of a pack by which a level clears a pack's edge.

    # The fixed rules
    max_short_review: int = 7  # Every review interval up to this one is tried,
    long_reviews: int = 8  # and this many longer ones.
    coarse_steps: tuple[float, ...] = (1, 1.25, 1.6, 2, 3, 5, 10, 30)  # Multiples of a first guess.
    fine_steps: tuple[float, ...] = (1.02, 1.08, 1.25, 2, 5)  # Multiples of the coarse result.
    coarse_precision: float = 0.02  # Of the bisection on the small sample,
    fine_precision: float = 0.002  # and on the large one.


PARAMS = ReplenishmentParams()
