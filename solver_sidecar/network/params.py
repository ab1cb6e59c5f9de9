"""The tuning constants of the network search."""

from dataclasses import dataclass


@dataclass(frozen=True)
class NetworkParams:
    """A time share is of the time left when its step begins."""

    # The model.
    firm_priority: float = 100.0  # A unit of firm demand, as a multiple of the dearest unit.
    pin_priority: float = 10.0  # A unit of a pin, as a multiple of one of firm demand.
    tie_break: float = 1e-5  # A token cost of ordering and of holding, as a share of the value.
    min_value: float = 0.01
    max_safety: float = 3.0  # In standard deviations; it only bounds the size of a lot.
    max_lot: float = 1e12
    max_vintages: int = 7  # Of planned goods, that a transfer or an age-setting input can take.
    max_coarse_steps: int = 30  # More batches or multiples than this are made whole afterwards.

    # The MIP. Its gaps are shares of the demand's value.
    max_lots_in_one_piece: int = 600
    max_lots_full_mip: int = 300_000  # For method `mip`, whose model then takes several GB.
    profit_share: float = 0.1  # Of that value, to turn the request's gap into such a gap.
    one_piece_nodes: int = 500
    subproblem_gap: float = 2e-3
    untuned_gap: float = 0.02  # For the plan that the annealer starts from.
    nodes: int = 20
    rounding_gap: float = 1e-5
    rounding_nodes: int = 5

    # Fix-and-optimise.
    window: int = 8  # The periods in which a subproblem may open lots.
    max_families: int = 3
    sampled_families: int = 12  # From which those that compete most are taken.
    patience: int = 4  # Subproblems in a row that may fail, for each family.
    min_progress: float = 0.1  # As a share of the dearest unit.

    # Simulation.
    streams: int = 128  # Of order lines, for tuning.
    estimate_streams: int = 384  # Fresh ones, for the result.
    max_variation: float = 5.0  # A spread, as a multiple of the mean, that streams can show.
    max_size_variation: float = 0.5  # Squared. The rest of the variance is common to a period.
    confirmed_ahead: int = 1  # Periods before it starts that a manufacturing order is confirmed.
    correction: float = 0.7  # The share of a surprise in stock that the next lot makes up for.
    slack_pooling: float = 0.75  # Of n products on a line, each counts on n^-this of its slack.

    # Annealing. Temperatures are shares of a period's margin.
    rounds: int = 30
    moves_a_period: int = 3  # Of each product, in each round.
    min_lot: float = 0.05  # As a share of a period's demand.
    early_bias: float = 1.8  # The power of the uniform number that picks a lot.
    ejection_share: float = 0.7  # Of the moves that lack room; the others cut their own lot.
    reinsertion_share: float = 0.7  # Of the ejected quantities.
    search_noise: float = 0.005  # What another seed may gain, as a share of a product's margin.
    max_ejections: int = 2
    start_temperature: float = 0.02
    end_temperature: float = 0.0005
    churn_cost: float = 0.001  # Of changing a draft that is not yet due, as a share of its value.

    # Time.
    max_size_one_process: int = 2000  # Sources × periods; starting others would take longer.
    min_part_share: float = 0.05
    construction_share: float = 0.6
    first_plan_share: float = 0.4
    tuning_share: float = 0.5
    one_piece_share: float = 0.5
    setups_share: float = 0.9
    subproblem_share: float = 0.1
    max_overrun: float = 4.0  # A family may take so many times its even share.
    report_share: float = 0.05
    finish_share: float = 0.05  # Kept for the estimates and the check.
    overtime_seconds: float = 0.5  # To finish what has been found.
    idle_overtime_seconds: float = 60.0  # For the plan with no lots, without which there is none.


PARAMS = NetworkParams()
