"""The tuning constants of the procurement search."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ProcurementParams:
    """A `_share` is of the time that is left when its step begins."""

    # The steps of `search` and `heuristic.multistart`.
    max_valuation_share: float = 0.3  # Held back for the checker.
    expected_value_share: float = 0.06
    heuristic_share: float = 0.96
    heuristic_share_before_mip: float = 0.4
    schedule_share: float = 0.5
    candidate_share: float = 0.65
    candidates: int = 3  # Schedules that each start makes into plans.
    candidate_effort: float = 1.5  # The time for each, in valuations of 1,000 scenarios.
    max_starts: int = 8
    min_parallel_seconds: float = 5
    claimed_scenarios: int = 4  # Those in which the checker compares costs with the search.

    # The deterministic equivalent.
    mip_scenarios: int = 50  # As in the paper.
    mip_expected_value_share: float = 0.15
    min_mip_gain: float = 1e-9  # Of the whole cost. Less is rounding.
    max_mip_size: int = 200_000  # Scenarios × products × periods².

    # Sample sizes, in `effort`. A pair is the LP rows for each second, and the most scenarios.
    schedule_sample: tuple[int, int] = (700, 64)
    gradient_sample: tuple[int, int] = (50_000, 2048)
    refinement_sample: tuple[int, int] = (2500, 512)
    selection_sample: tuple[int, int] = (2500, 1024)
    min_scenarios: int = 8
    max_seconds_counted: float = 150  # A longer time limit buys more steps, not more scenarios.
    max_small_binaries: int = 60  # Such a request is solved before other processes could start.
    valuation_seconds_per_row: float = 5e-6
    bytes_per_row: int = 1000
    bytes_per_coefficient: int = 110
    max_sample_bytes: int = 1 << 30
    max_total_bytes: int = 3 << 30
    rows_per_batch: int = 1500  # Of the recourse problems that share one call to HiGHS.

    # Iterated local search over schedules.
    order_kicks: int = 15
    max_rounds: int = 4  # Of orders and then setups, in one descent.
    max_setup_load: float = 0.4  # The part of a line's capacity that a kick may fill with setups.
    tries_per_product: int = 6
    min_setup_gain: float = 2e-5  # Of the whole cost, divided among the products.
    order_cycle: int = 3  # Periods for which safety stock is assumed to be held.
    critical_ratio_range: tuple[float, float] = (0.3, 0.995)

    # Refinement of a schedule into a plan.
    min_refinement_gain: float = 1e-4  # Of the whole cost, for another pass.
    max_rounding_cost: float = 0.02  # Of the whole cost. Above it, a MIP chooses the packs.
    purchasing_gap: float = 0.005
    max_failed_moves: int = 12
    scenarios_per_purchase: int = 4  # With fewer, the L-shaped method would overfit.

    # Stochastic gradient descent, and the L-shaped method.
    gradient_batch: int = 8
    initial_step: float = 0.025
    step_decay: int = 15  # Steps over which the step size falls by about 40%.
    max_cut_groups: int = 64
    initial_radius: float = 0.02  # Of the trust region.
    l_shaped_gap: float = 5e-5
    max_cut_age: int = 8  # Iterations for which a cut is kept without binding.


PARAMS = ProcurementParams()
