"""The tuning constants of the production search."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ProductionParams:
    """A size is as `plant.size` counts. A time share is of the time left when its step begins.

    The odds of each kind of move are part of the neighbourhood, in `heuristic/kernel/`.
    """

    # The largest plant for each method.
    max_size_auto_mip: int = 700  # Method `auto` tries the full MIP first.
    max_size_full_mip: int = 200_000  # For method `mip`, whose model then takes several GB.
    max_size_exact_bound: int = 2_500
    max_size_mip_bound: int = 8_000
    max_size_fix_and_optimise: int = 50_000
    max_size_picking_bound: int = 200_000
    max_size_lp_bound: int = 600_000

    # Time shares.
    auto_mip_share: float = 0.2
    full_mip_firm_share: float = 0.5
    first_plan_share: float = 0.3
    valuation_share: float = 0.04
    firm_bound_share: float = 0.25
    lp_bound_share: float = 0.5
    simplex_share: float = 0.15  # For the relaxation that guides fix-and-optimise.
    fix_and_optimise_share: float = 0.85
    subproblem_share: float = 0.05  # Of fix-and-optimise's whole time, for one subproblem.
    mip_bound_share: float = 0.8
    head_start_share: float = 0.03  # How long the exact MIP runs alone before Numba is loaded.
    polish_share: float = 0.15
    report_share: float = 0.1

    # Stopping.
    last_polish_factor: float = 1.5  # Annealing leaves time for so many of the longest polish.
    valuation_overtime_seconds: float = 0.5
    poll_seconds: float = 0.05
    shutdown_seconds: float = 0.3

    # Bounds and the first plan.
    min_bound_progress: float = 0.02  # The share of the gap that a reported bound must close.
    relaxed_picking_periods: int = 3  # For how long a lot blocks older ones in the relaxed model.
    min_daily_loss: float = 0.01  # A floor on a unit's holding cost, as a share of its price.

    # Fix-and-optimise.
    first_free_setups: int = 40
    subproblem_growth: float = 1.25
    subproblem_gap: float = 1e-5
    max_failed_subproblems: int = 24  # In a row.

    # Annealing. Temperatures are shares of a product's `temperature_scale`.
    coolings: tuple[tuple[int, float], ...] = ((150, 0.1), (1_500, 0.15), (1_000_000, 0.8))
    """Moves for each product and period, and time share. The short ones give early plans."""
    start_temperature: float = 0.1
    quench_temperature: float = 1e-3  # Below this, only quantities change, and no setups.
    end_temperature: float = 1e-5
    quench_share: float = 0.15
    reheat_temperatures: tuple[float, float] = (0.004, 0.06)
    start_shortage_penalty: float = 3.0  # Of priority demand; a multiple of the top unit value.
    final_shortage_penalty: float = 10_000.0  # The same, when solutions are compared.
    subproblem_moves: int = 600  # For each of its products and periods.
    max_subproblem_moves: int = 40_000
    max_moves_per_call: int = 10_000
    max_changes_per_move: int = 96
    max_ejections: int = 3  # How many ejected quantities a move may reinsert.
    max_cuts: int = 5  # How many runs may be reduced to make room for one.
    block_move_share: float = 0.06  # The share of setup moves that apply to a whole block.


PARAMS = ProductionParams()
